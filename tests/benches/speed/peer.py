"""Prints the median seconds of django-icv-search's get_pins_for_query, with its default cache already warm."""

import json
import statistics
import sys
import time

import django
from django.conf import settings
from django.core.management import call_command

settings.configure(
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "icv_search"],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    ICV_SEARCH_BACKEND="icv_search.backends.dummy.DummyBackend",
    ICV_SEARCH_MERCHANDISING_ENABLED=True,
    USE_TZ=True,
)
django.setup()
call_command("migrate", verbosity=0)

from icv_search.models.merchandising import SearchPin
from icv_search.services.pins import get_pins_for_query

with open(sys.argv[1]) as file:
    work = json.load(file)
SearchPin.objects.bulk_create(
    SearchPin(index_name="shop", query_pattern=phrase, match_type="contains", document_id=str(n), position=0)
    for n, phrase in enumerate(work["phrases"])
)
get_pins_for_query("shop", "warming up")
times, fired = [], 0
for search in work["searches"]:
    began = time.perf_counter()
    fired += bool(get_pins_for_query("shop", search))
    times.append(time.perf_counter() - began)
assert fired == len(times) // 5, fired
print(statistics.median(times))
