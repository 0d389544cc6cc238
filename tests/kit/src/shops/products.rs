//! The invented products.

const LINES: [&str; 10] =
    ["Fell", "Harbour", "Moor", "Tarn", "Coast", "Summit", "Glen", "Drift", "Crag", "Heath"];
/// Each kind of product, with its category and that category's number.
const KINDS: [(&str, &str, u32); 7] = [
    ("Walking Boots", "Boots", 12),
    ("Rain Jacket", "Jackets", 21),
    ("Winter Boots", "Boots", 12),
    ("Wool Socks", "Socks", 31),
    ("Down Jacket", "Jackets", 21),
    ("Boot Socks", "Socks", 31),
    ("Rain Boots", "Boots", 12),
];
const BRANDS: [&str; 3] = ["Larch", "Osprey Hill", "Wren"];
const COLOURS: [(&str, &str); 4] =
    [("Brown", "#6b4423"), ("Blue", "#1f4e8c"), ("Green", "#2f6b3a"), ("Red", "#a12b24")];

/// A product, before any plugin has shaped it.
pub struct Product {
    /// Counts from 0.
    pub number: u32,
    pub name: String,
    pub slug: String,
    pub brand: &'static str,
    pub colour: &'static str,
    pub colour_code: &'static str,
    pub category: &'static str,
    pub category_id: u32,
    pub cents: u32,
    pub quantity: u32,
    pub sales: u32,
    /// Whether the shop lists it. Some plugins index the others too, and filter them out.
    pub is_visible: bool,
}

impl Product {
    /// Seventy products. The first is "Fell Walking Boots", at 24.90 and in stock.
    pub fn all() -> Vec<Self> {
        (0..70).map(Self::numbered).collect()
    }

    fn numbered(number: u32) -> Self {
        let place = number as usize;
        let (kind, category, category_id) = KINDS[place % KINDS.len()];
        let (colour, colour_code) = COLOURS[place % COLOURS.len()];
        let name = format!("{} {kind}", LINES[place / KINDS.len()]);
        Self {
            number,
            slug: name.to_lowercase().replace(' ', "-"),
            name,
            brand: BRANDS[place % BRANDS.len()],
            colour,
            colour_code,
            category,
            category_id,
            cents: 2490 + number * 37 % 41 * 310,
            quantity: if number % 6 == 5 { 0 } else { 3 + number % 9 },
            sales: number * 29 % 71,
            is_visible: number % 5 != 2,
        }
    }

    pub fn price(&self) -> f64 {
        f64::from(self.cents) / 100.0
    }

    pub fn sku(&self) -> String {
        format!("HIL-{}", 2000 + self.number)
    }
}
