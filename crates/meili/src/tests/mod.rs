mod dialects;
mod engine;
mod exchanges;
