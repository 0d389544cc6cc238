use leptos::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Glyph {
    Alert,
    Back,
    Banner,
    Calendar,
    Chart,
    Check,
    Clock,
    Close,
    Copy,
    Down,
    Expand,
    Export,
    Filter,
    Forward,
    Grid,
    Grip,
    Hide,
    Import,
    Info,
    List,
    More,
    Pause,
    Pencil,
    Picture,
    Pin,
    Play,
    Plus,
    Redirect,
    Redo,
    Search,
    Shop,
    Sliders,
    Tag,
    Trash,
    Undo,
    Up,
}

impl Glyph {
    /// Strokes on a grid of 20 by 20.
    fn path(self) -> &'static str {
        match self {
            Self::Alert => "M10 3l8 14H2zM10 8v4M10 14.5v.01",
            Self::Back => "M12 4l-6 6 6 6",
            Self::Banner => "M2.5 5h15v10h-15zM6 8.5h8M6 11.5h5",
            Self::Calendar => "M3 5h14v12H3zM3 9h14M7 3v3M13 3v3",
            Self::Chart => "M3 3v14h14M6 13l3.5-4.5 3 2.5L17 5",
            Self::Check => "M4 10.5l4 4 8-9",
            Self::Clock => "M3 10a7 7 0 1 0 14 0 7 7 0 1 0-14 0M10 6v4l3 2",
            Self::Close => "M5 5l10 10M15 5L5 15",
            Self::Copy => "M7 7h10v10H7zM13 4V3H3v10h1",
            Self::Down => "M10 4v12M5 11l5 5 5-5",
            Self::Expand => "M6 8l4 4 4-4",
            Self::Export => "M10 12V3M6 7l4-4 4 4M3 12v5h14v-5",
            Self::Filter => "M3 4h14l-5.5 7v5l-3-1.5V11z",
            Self::Forward => "M8 4l6 6-6 6",
            Self::Grid => "M3 3h5.5v5.5H3zM11.5 3H17v5.5h-5.5zM3 11.5h5.5V17H3zM11.5 11.5H17V17h-5.5z",
            Self::Grip => "M7 5h.5M12.5 5h.5M7 10h.5M12.5 10h.5M7 15h.5M12.5 15h.5",
            Self::Hide => "M2 10q8-10 16 0-8 10-16 0zM4 16L16 4",
            Self::Import => "M10 3v9M6 8l4 4 4-4M3 12v5h14v-5",
            Self::Info => "M3 10a7 7 0 1 0 14 0 7 7 0 1 0-14 0M10 9.5v4M10 6.8v.01",
            Self::List => "M7 5h10M7 10h10M7 15h10M3 5h.5M3 10h.5M3 15h.5",
            Self::More => "M4 10a.6.6 0 1 0 0-.01M9.4 10a.6.6 0 1 0 0-.01M14.8 10a.6.6 0 1 0 0-.01",
            Self::Pause => "M7 4v12M13 4v12",
            Self::Pencil => "M3 17l1-4 9.5-9.5 3 3L7 16zM12 5l3 3",
            Self::Picture => "M3 4h14v12H3zM3 14l4.5-4.5 4 4 2-2L17 15M13 7.5v.01",
            Self::Pin => "M6.5 3h7M8 3v5l-3 4h10l-3-4V3M10 12v5.5",
            Self::Play => "M6 4l10 6-10 6z",
            Self::Plus => "M10 4v12M4 10h12",
            Self::Redirect => "M3 16v-3q0-5 5-5h9M13 4l4 4-4 4",
            Self::Redo => "M13 4l4 4-4 4M17 8H7a4 4 0 0 0 0 8h3",
            Self::Search => "M3 9a6 6 0 1 0 12 0A6 6 0 1 0 3 9M13.5 13.5L17 17",
            Self::Shop => "M4 9v8h12V9M2.5 9L4 3h12l1.5 6zM8 17v-4h4v4",
            Self::Sliders => "M3 6h14M3 14h14M7 3.5v5M13 11.5v5",
            Self::Tag => "M3 3h7l7 7-7 7-7-7zM7 7v.01",
            Self::Trash => "M3 5h14M8 5V3h4v2M5 5l1 12h8l1-12",
            Self::Undo => "M7 4L3 8l4 4M3 8h10a4 4 0 0 1 0 8h-3",
            Self::Up => "M10 16V4M5 9l5-5 5 5",
        }
    }
}

#[component]
pub fn Icon(glyph: Glyph) -> impl IntoView {
    view! {
        <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
            <path d=glyph.path() />
        </svg>
    }
}

/// `label` is its tooltip, and its name for screen readers.
#[component]
pub fn IconButton(
    glyph: Glyph,
    #[prop(into)] label: Signal<String>,
    #[prop(optional, into)] disabled: Signal<bool>,
) -> impl IntoView {
    view! {
        <button type="button" class="quiet square" title=label aria-label=label disabled=disabled>
            <Icon glyph />
        </button>
    }
}
