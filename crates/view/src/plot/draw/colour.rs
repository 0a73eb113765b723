//! The palette. Runs and constraints keep their colour in both themes and in every figure.

/// An sRGB colour with its opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub rgb: [u8; 3],
    pub alpha: f64,
}

impl Colour {
    pub const fn hex(value: u32) -> Self {
        let [_, red, green, blue] = value.to_be_bytes();
        Self {
            rgb: [red, green, blue],
            alpha: 1.0,
        }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self {
            alpha: self.alpha * opacity,
            ..self
        }
    }

    /// The colour a share `t` of the way to `other`.
    pub fn mix(self, other: Self, t: f64) -> Self {
        let channel =
            |i: usize| f64::from(self.rgb[i]) * (1.0 - t) + f64::from(other.rgb[i]) * t + 0.5;
        Self {
            rgb: [channel(0) as u8, channel(1) as u8, channel(2) as u8],
            ..self
        }
    }

    pub fn css(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

pub(crate) const WHITE: Colour = Colour::hex(0xffffff);
/// Lines on a coloured surface, which is light in both themes.
pub(crate) const DARK: Colour = Colour::hex(0x1c2430);
/// Where a formula has no value, or a run has failed.
pub(crate) const GREY: Colour = Colour::hex(0x9aa0a8);
/// What an infeasible region is mixed with.
pub(crate) const SHADE: Colour = Colour::hex(0x666c82);

/// What covers a part of a coloured surface.
#[derive(Clone, Copy)]
pub(crate) struct Veil {
    /// The share by which a colour first turns into the grey of its own lightness.
    pub greying: f64,
    /// What it is then mixed with, by its opacity.
    pub paint: Colour,
}

impl Veil {
    /// Only the feasible set keeps its hues, since a darkened yellow looks muddy. The grey still
    /// tells the cost, as [`Ramp::COST`] darkens steadily.
    pub const INFEASIBLE: Self = Self {
        greying: 1.0,
        paint: Colour {
            alpha: 0.3,
            ..SHADE
        },
    };

    /// The mean of red and green serves as the lightness.
    pub fn over(self, colour: Colour) -> Colour {
        let rgb = [colour.rgb[0].midpoint(colour.rgb[1]); 3];
        let grey = colour.mix(Colour { rgb, ..colour }, self.greying);
        grey.mix(self.paint, self.paint.alpha)
    }
}

/// The words of a verdict that is bad, and of one that is doubtful, on white.
pub(crate) const BAD: Colour = Colour::hex(0xb3261e);
pub(crate) const DOUBTFUL: Colour = Colour::hex(0x8f6a00);

pub(crate) const RUNS: [Colour; 2] = [Colour::hex(0x1f77d0), Colour::hex(0xd9540b)];

/// The colour of any run of a file. Those after the two panels' come from Okabe and Ito's palette for
/// colour-blind readers.
pub(crate) fn run(index: usize) -> Colour {
    const FURTHER: [u32; 5] = [0x009e73, 0x000000, 0xcc79a7, 0xe69f00, 0x56b4e9];
    match index % (RUNS.len() + FURTHER.len()) {
        panel @ 0..2 => RUNS[panel],
        index => Colour::hex(FURTHER[index - RUNS.len()]),
    }
}

/// The colour of entry `index` of `subject_to`, dark enough to carry white text.
pub fn constraint(index: usize) -> Colour {
    const COLOURS: [u32; 6] = [0x00835e, 0xb83c92, 0x8f6a00, 0x7450cc, 0x0f7f8e, 0x96583c];
    Colour::hex(COLOURS[index % COLOURS.len()])
}

/// The colour of one among several solutions or clusters.
pub(crate) fn category(index: usize) -> Colour {
    const COLOURS: [u32; 8] = [
        0xe6a800, 0x2ba884, 0x9a72d8, 0x56b4e9, 0xd9709f, 0xa3b82e, 0xb9805a, 0x5f7fc0,
    ];
    Colour::hex(COLOURS[index % COLOURS.len()])
}

/// A sequence of colours over [0, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp(&'static [u32]);

impl Ramp {
    pub const COST: Self = Self(&[0xfff27d, 0xdff29b, 0xade5b9, 0x86cddc, 0x78aaee]);
    pub const SUBPROBLEM: Self = Self(&[0xfffde6, 0xffe58a, 0xf3bd9a, 0xc9a3c9, 0x9391cc]);
    pub const WORK: Self = Self(&[0xfdf6c3, 0xb5e0a5, 0x62bdb4, 0x3f86b5, 0x42478f]);
    pub const SIGNED: Self = Self(&[0x7b4fb5, 0xc4b0e0, 0xf6f6f4, 0x93cfb8, 0x00835e]);

    pub fn at(self, t: f64) -> Colour {
        if t.is_nan() {
            return GREY;
        }
        let position = t.clamp(0.0, 1.0) * (self.0.len() - 1) as f64;
        let below = (position as usize).min(self.0.len() - 2);
        Colour::hex(self.0[below]).mix(Colour::hex(self.0[below + 1]), position - below as f64)
    }
}

/// The colours that depend on the background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Theme {
    pub paper: Colour,
    pub ink: Colour,
    pub muted: Colour,
    pub grid: Colour,
}

impl Theme {
    pub const LIGHT: Self = Self {
        paper: WHITE,
        ink: DARK,
        muted: Colour::hex(0x556070),
        grid: Colour::hex(0xe3e7ec),
    };
    pub const DARK: Self = Self {
        paper: Colour::hex(0x191e26),
        ink: Colour::hex(0xe8ecf1),
        muted: Colour::hex(0xa5b0be),
        grid: Colour::hex(0x323a46),
    };
}
