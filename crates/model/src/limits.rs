//! Every limit on what a user may ask for. Past one, the input is refused with a message.

/// Bytes in a cost and its constraints together, and likewise in all data formulas.
pub(crate) const FORMULA_BYTES: usize = 2_000_000;

/// Distinct operations in a cost and its constraints, or in one data formula.
pub(crate) const FORMULA_OPERATIONS: usize = 400_000;

/// Brackets, calls, signs and powers inside one another. A sum or product of any length is one level.
pub(crate) const FORMULA_NESTING: usize = 100;

/// Turns of all a problem's loops, those that a test rejects included.
pub(crate) const LOOP_TURNS: usize = 5_000_000;

/// Names, numbers and operators in all the turns of loops that have to be written out.
pub(crate) const UNROLLED_PARTS: usize = 300_000;

/// Notes on how a problem's formulas were read. Later ones are left out.
pub(crate) const NOTES: usize = 20;

/// Terms of a sum, a product or a list that are typeset; dots stand for the rest.
pub(crate) const TYPESET_TERMS: usize = 40;

/// Entries of the point p.
pub(crate) const POINT_ENTRIES: usize = 1_000_000;

/// Scalar constraints in a problem; an array gives one per entry.
pub(crate) const CONSTRAINTS: usize = 4_000_000;

/// Bytes of all the arrays that a problem's data and formulas need, intermediate values included.
pub(crate) const FORMULA_MEMORY: usize = 512 << 20;

/// Arithmetic operations spent on a problem's constants, and again on one evaluation of it.
pub(crate) const FORMULA_WORK: usize = 4_000_000_000;

/// Bytes in a problem file.
pub(crate) const FILE_BYTES: usize = 32 << 20;

/// TOML tokens in a problem file. A decimal number with its comma and space is five.
pub(crate) const FILE_TOKENS: usize = 6_000_000;

/// Keys, lists and tables in a problem file.
pub(crate) const FILE_PARTS: usize = 200_000;

/// Entries of `subject_to`.
pub(crate) const FORMULAS: usize = 100_000;

/// Entries under one header of a problem file, such as `[data]`.
pub(crate) const NAMES: usize = 10_000;

/// `[[run]]` tables in a problem file.
pub(crate) const RUNS: usize = 100;

/// Bytes in one table.
pub(crate) const TABLE_BYTES: usize = 512 << 20;

/// Bytes in a table that is held as text: in the page, in UTF-16, or with lines that end in CR.
pub(crate) const TEXT_BYTES: usize = 64 << 20;

/// Bytes in one row of a table.
pub(crate) const ROW_BYTES: usize = 16 << 20;

/// Cells in all of a problem's tables together.
pub(crate) const TABLE_CELLS: usize = 25_000_000;

/// Cells in one row of a table, and rows or columns of a Matrix Market table.
pub(crate) const TABLE_COLUMNS: usize = 1_000_000;

/// Edges in the picture of a graph.
pub(crate) const EDGES: usize = 1_000_000;
/// The frames of a scene, which share the height of one picture.
pub(crate) const FRAMES: usize = 4;

/// Numbers in the data that one formula of a rule names. A run carries a copy of them.
pub(crate) const RULE_NUMBERS: usize = 10_000;

/// Numbers in all the points, radii and angles that a picture draws.
pub(crate) const PICTURE_NUMBERS: usize = 6000;

/// Bytes in a lesson, a course or a file of handed-in answers.
pub const LESSON_BYTES: usize = 1 << 20;

/// Pages of a lesson.
pub const LESSON_PAGES: usize = 100;

/// Bytes in the problems and tables of all a lesson's pages, where a page that keeps a problem counts it again.
pub const LESSON_PROBLEM_BYTES: usize = 16 << 20;

/// Live values on one page of a lesson, and likewise its exercises.
pub const PAGE_VALUES: usize = 100;

/// Lists, quotations and emphases inside one another, and likewise braces in LaTeX and brackets in a goal.
pub const LESSON_NESTING: usize = 30;

/// Commands in one formula of LaTeX. Each may hold the next without braces, as in `\sqrt\sqrt x`.
pub const LATEX_COMMANDS: usize = 200;

/// Seconds for each solve in checking, printing or grading a lesson.
pub const LESSON_SECONDS: f64 = 10.0;

/// Characters in a link. Chromium opens no longer address.
pub(crate) const LINK_BYTES: usize = 2 << 20;

/// Bytes in a draft, or in a link once it is unpacked.
pub(crate) const STATE_BYTES: usize = 16 << 20;

/// Numbers in the vectors of a run's history. Past it the oldest records keep only their scalars.
pub(crate) const HISTORY_NUMBERS: usize = 8_000_000;

/// Inner steps in the history of a run without constraints. Past it a record keeps only its end.
pub(crate) const HISTORY_STEPS: usize = 100_000;

/// Numbers in the values of `[define]` in a report.
pub(crate) const DEFINED_NUMBERS: usize = 1_000_000;

/// Bytes in one file that is opened in the page, where each worker holds a copy.
pub const PAGE_FILE_BYTES: usize = 64 << 20;
