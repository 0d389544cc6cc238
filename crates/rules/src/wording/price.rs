//! Prices as a shop writes them.

use super::minor_digits;
use crate::model::PriceFormat;

const NO_BREAK_SPACE: &str = "\u{a0}";

/// "€1,234.50" or "1.234,50 €". Every price of a currency has the same number of decimals.
pub fn price(amount: f64, currency: &str, format: PriceFormat) -> String {
    let (thousands, point) = match format {
        PriceFormat::English => (",", "."),
        PriceFormat::German | PriceFormat::Dutch => (".", ","),
        PriceFormat::French => (NO_BREAK_SPACE, ","),
        PriceFormat::Swiss => ("'", "."),
    };
    let digits = format!("{:.*}", minor_digits(currency), amount.abs());
    let (whole, decimals) = digits.split_once('.').unwrap_or((&digits, ""));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let sign = if amount < 0.0 { "-" } else { "" };
    let point = if decimals.is_empty() { "" } else { point };
    let number = format!("{sign}{}{point}{decimals}", groups.join(thousands));

    let currency = currency.trim();
    let is_code = currency.ends_with(char::is_alphabetic);
    match format {
        _ if currency.is_empty() => number,
        PriceFormat::English if !is_code => format!("{currency}{number}"),
        PriceFormat::English | PriceFormat::Dutch | PriceFormat::Swiss => {
            format!("{currency}{NO_BREAK_SPACE}{number}")
        }
        PriceFormat::German | PriceFormat::French => format!("{number}{NO_BREAK_SPACE}{currency}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_has_the_shops_signs_and_the_currencys_decimals() {
        let written = |amount, currency, format| price(amount, currency, format).replace(NO_BREAK_SPACE, " ");
        assert_eq!(
            PriceFormat::ALL.map(|format| written(1234.5, "€", format)),
            ["€1,234.50", "1.234,50 €", "1 234,50 €", "€ 1.234,50", "€ 1'234.50"]
        );
        assert_eq!(written(4.0, "", PriceFormat::English), "4.00");
        assert_eq!(written(74.916667, "CHF ", PriceFormat::English), "CHF 74.92");
        assert_eq!(written(1200.0, "¥", PriceFormat::English), "¥1,200");
    }
}
