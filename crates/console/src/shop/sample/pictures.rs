//! Drawings of the sample products, on a grid of 100 by 100.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Boot,
    Shoe,
    Sandal,
    Jacket,
    Shirt,
    Jumper,
    Trousers,
    Sock,
    Hat,
    Glove,
    Sunglasses,
    Watch,
    Umbrella,
    Backpack,
    Duffel,
    Tent,
    Lantern,
    Chair,
    Bottle,
    Mug,
}

/// A `data:` address.
pub(super) fn draw(shape: Shape, paint: &str) -> String {
    const RESERVED: &AsciiSet = &CONTROLS.add(b'#').add(b'<').add(b'>').add(b' ');
    let [body, dark, light, lines] = paths(shape);
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-8 0 116 100' stroke-linecap='round' stroke-linejoin='round'>\
         <path d='M-8 0h116v100H-8z' fill='{paint}' fill-opacity='.12'/>\
         <path d='{body}' fill='{paint}' stroke='{paint}' stroke-width='2'/>\
         <path d='{dark}' fill='#1d2026' fill-opacity='.62'/><path d='{light}' fill='#fff' fill-opacity='.8'/>\
         <path d='{lines}' fill='none' stroke='#1d2026' stroke-width='2.2' stroke-opacity='.6'/></svg>"
    );
    format!("data:image/svg+xml,{}", utf8_percent_encode(&svg, RESERVED))
}

/// The coloured body, its dark parts, its light parts and its lines.
fn paths(shape: Shape) -> [&'static str; 4] {
    match shape {
        Shape::Boot => [
            "M24 22h26l3 26 24 11q9 4 9 13H22z",
            "M20 71h68v8H44l-2-3-2 3H20zM23 20h28v6H23z",
            "",
            "M43 34h8M44 41h8M46 49l7-2M52 55l5-4M24 56q12 0 14 14",
        ],
        Shape::Shoe => [
            "M14 40q10 8 20 1l8-5 14 13 24 7q8 3 8 9H13z",
            "M11 70h79v3H11z",
            "M11 63h79v7H11z",
            "M42 45l5-3M47 50l5-4M53 54l5-4M22 58q14 0 22-6",
        ],
        Shape::Sandal => [
            "M20 40h7v24h-7zM24 42l24 20h-9L23 49zM56 63q8-20 20 0h-7q-4-8-7 0z",
            "M12 63h76q2 8-6 9H16q-5-1-4-9z",
            "M22 44h4v5h-4z",
            "",
        ],
        Shape::Jacket => [
            "M40 16h20l4 9 14 7 9 40-10 2-8-28v38H31V46l-8 28-10-2 9-40 14-7z",
            "M41 16h18l-9 14z",
            "",
            "M50 30v54M36 62l7 6M64 62l-7 6M32 46h36",
        ],
        Shape::Shirt => [
            "M39 22q11 9 22 0l25 13-8 15-10-5v36H32V45l-10 5-8-15z",
            "",
            "M54 42h9v9h-9z",
            "M39 23q11 12 22 0",
        ],
        Shape::Jumper => [
            "M40 20q10 7 20 0l18 9 9 45-10 2-8-30v36H31V46l-8 30-10-2 9-45z",
            "M30 77h40v6H30z",
            "M32 46l6-5 6 5 6-5 6 5 6-5 6 5v4l-6-5-6 5-6-5-6 5-6-5-6 5z",
            "M40 21q10 11 20 0",
        ],
        Shape::Trousers => [
            "M33 16h34l6 69H56l-6-46-6 46H27z",
            "M32 15h36v6H32z",
            "",
            "M50 22v12M33 31q7-1 8-9M67 31q-7-1-8-9",
        ],
        Shape::Sock => [
            "M46 16h24v44q0 7-6 12L42 85q-12 4-15-6-1-7 5-11l14-10z",
            "M26 78q0-7 7-11 9 6 8 19-12 4-15-8z",
            "M45 22h26v4H45zM45 30h26v4H45z",
            "",
        ],
        Shape::Hat => [
            "M24 66q0-36 26-36t26 36v12H24z",
            "M21 63h58v16H21z",
            "M42 24a8 8 0 1 0 16 0 8 8 0 1 0-16 0",
            "M40 38q-4 10-4 22M50 36v24M60 38q4 10 4 22",
        ],
        Shape::Glove => [
            "M36 70L21 50q0-9 8-6l7 6V32q0-16 18-16t18 18v36l-2 13H38z",
            "M36 70h36l-1 15H37z",
            "M53 34l6 8-6 8-6-8z",
            "",
        ],
        Shape::Sunglasses => [
            "M13 40h74v6l-3 1q0 17-16 17T53 47h-6q0 17-15 17T16 47l-3-1z",
            "M20 45h23q0 15-11 15T20 45zM57 45h23q0 15-12 15T57 45z",
            "M25 48h5l-4 7zM62 48h5l-4 7z",
            "",
        ],
        Shape::Watch => [
            "M41 12h18v76H41z",
            "M28 50a22 22 0 1 0 44 0 22 22 0 1 0-44 0M72 47h4v6h-4z",
            "M32 50a18 18 0 1 0 36 0 18 18 0 1 0-36 0",
            "M50 38v12l8 5",
        ],
        Shape::Umbrella => [
            "M14 52q4-32 36-32t36 32q-12-8-24 0-12-8-24 0-12-8-24 0z",
            "",
            "M50 20q-12 10-12 32 12-8 24 0 0-22-12-32z",
            "M50 14v6M50 49v30q0 7-7 7t-7-7",
        ],
        Shape::Backpack => [
            "M28 40q0-19 22-19t22 19v38q0 6-6 6H34q-6 0-6-6zM22 56h6v20h-6zM72 56h6v20h-6z",
            "M36 58h28v19H36z",
            "M47 40h6v8h-6z",
            "M43 20q7-11 14 0M29 44h42",
        ],
        Shape::Duffel => [
            "M24 42h52q11 2 11 17T76 76H24q-11-2-11-17t11-17z",
            "M33 41h5v36h-5zM62 41h5v36h-5z",
            "M44 56h12v8H44z",
            "M35 41q2-17 15-17t15 17",
        ],
        Shape::Tent => {
            ["M50 24l38 52H12z", "M50 42l14 35H36z", "M50 42l14 35 8-7z", "M7 78h86M46 18l4 6 4-6"]
        }
        Shape::Lantern => [
            "M40 27h20l6 10H34zM34 71h32l3 13H31z",
            "M46 62h8v9h-8z",
            "M37 38h26q6 16 0 32H37q-6-16 0-32z",
            "M39 28q11-24 22 0M37 38q-6 16 0 32M63 38q6 16 0 32M50 50v8",
        ],
        Shape::Chair => [
            "M32 18h36l-2 30H34zM32 51h36l7 9H25z",
            "M20 43h13v4H20zM67 43h13v4H67z",
            "M44 26h12v4H44z",
            "M28 61l42 24M72 61L30 85M24 47l3 12M76 47l-3 12",
        ],
        Shape::Bottle => [
            "M44 24h12v5q9 4 9 13v39q0 5-5 5H40q-5 0-5-5V42q0-9 9-13z",
            "M42 14h16v10H42z",
            "M40 44h4v32h-4z",
            "",
        ],
        Shape::Mug => [
            "M24 34h42v34q0 10-10 10H34q-10 0-10-10zM66 42h7q10 1 10 12T73 66h-7v-5h6q6-1 6-7t-6-7h-6z",
            "M22 31h46v5H22z",
            "M30 42h4v26h-4z",
            "M38 24q4-4 0-9M52 24q4-4 0-9",
        ],
    }
}
