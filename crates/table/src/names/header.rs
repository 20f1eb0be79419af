//! What a column's name, or a line's label, says of the numbers beside it.

use super::vocabulary::*;
use super::{DERIVED, Name, VARIANTS};

/// What a column of labels names, with the likeliest to plan by first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Product,
    Place,
    Unknown,
    Party,
    Circumstance,
}

/// What a line of a statement measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Line {
    Revenue,
    Quantity,
    Level,
    Cost,
    Profit,
    Rate,
}

/// What a column of labels says that the amounts are in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Denomination {
    Unit,
    Currency,
}

impl Denomination {
    pub fn of_label(label: &str) -> Option<Self> {
        let label = label.trim().trim_end_matches('.').to_lowercase();
        let is_in = |list: &str| list.split(' ').any(|entry| entry == label);
        is_in(UNITS).then_some(Self::Unit).or(is_in(CURRENCIES).then_some(Self::Currency))
    }
}

impl Name {
    /// Higher for the likelier name of a column to forecast.
    pub fn amount_rank(&self) -> Option<usize> {
        let found = self.first_among(&AMOUNTS)?;
        (!self.is_other_measure() && !self.ends_in_id()).then_some(usize::MAX - found)
    }

    /// A number for the first word that names a measure.
    pub fn measure(&self) -> Option<usize> {
        let words = self.0.iter().filter(|word| !word.starts_with("tota")).cloned().collect();
        Self(words).first_among(&[&AMOUNTS[..], &[RATES, COSTS, PROFITS, LEVELS, OTHER_MEASURES]].concat())
    }

    /// The first word that makes it a version of a measure.
    pub fn variant(&self) -> Option<usize> {
        self.first_among(&[VARIANTS, ACTUALS, PLANS])
    }

    /// A plan, an earlier year or a running sum, which stands beside the measure itself.
    pub fn is_derived(&self) -> bool {
        self.has(DERIVED) || (self.has(PLANS) && self.0 != ["target"])
    }

    pub fn is_actual(&self) -> bool {
        self.has(ACTUALS) && !self.is_derived()
    }

    pub fn is_plan(&self) -> bool {
        self.has(PLANS)
    }

    /// `New cases`, which stands beside their running sum.
    pub fn is_increment(&self) -> bool {
        self.has("new daily weekly monthly")
    }

    pub fn is_remark(&self) -> bool {
        self.ends_in(REMARKS)
    }

    pub fn is_other_measure(&self) -> bool {
        let is_named = [RATES, COSTS, PROFITS, LEVELS, OTHER_MEASURES].iter().any(|list| self.has(list));
        is_named && !self.ends_in_id()
    }

    /// A measure that does not add up.
    pub fn is_rate(&self) -> bool {
        self.has(RATES) && !self.ends_in_id()
    }

    fn has_pair(&self, one: &str, next: &str) -> bool {
        self.0.windows(2).any(|pair| pair[0] == one && pair[1] == next)
    }

    /// `Units sold` or `Stock in`, which add up over time.
    pub fn is_flow(&self) -> bool {
        let comes_in = self.ends_in("in") || ["qty", "quantity"].iter().any(|next| self.has_pair("in", next));
        comes_in || self.has(MOVEMENTS) || self.has(SALES)
    }

    /// Whether it speaks of stock, a balance or a headcount, and of no movement.
    pub fn may_be_level(&self) -> bool {
        let is_headcount = self.has(PEOPLE)
            && self.0.iter().all(|word| find(PEOPLE, word).or(find(COUNTING, word)).is_some());
        let is_named = self.has(LEVELS) || self.has_pair("on", "hand") || self.has_pair("head", "count");
        is_headcount || (is_named && !self.is_flow())
    }

    /// What adds up over things and not over time: `Warehouse stock value`, unlike `Stock written off`.
    pub fn is_level(&self) -> bool {
        let lists = [STANDING, VALUES, QUANTITIES, MONEY, COUNTING, UNITS, CURRENCIES];
        let leaves_it = |word: &&String| {
            !word.contains(char::is_alphabetic) || lists.iter().any(|list| find(list, word).is_some())
        };
        let head = self.0.iter().rev().find(|word| find(LEVELS, word).is_some() || !leaves_it(word));
        self.may_be_level() && (!self.has(LEVELS) || head.is_some_and(|word| find(LEVELS, word).is_some()))
    }

    /// Whether dates under this name are those on which stock was taken.
    pub fn dates_levels(&self) -> bool {
        self.has(SNAPSHOTS) || self.may_be_level()
    }

    /// `Debit` or `Credit`.
    pub fn is_ledger_side(&self) -> bool {
        self.has(LEDGER_SIDES)
    }

    /// What the numbers are in, where the name tells.
    pub fn denomination(&self) -> Option<Denomination> {
        if self.has(QUANTITIES) {
            return Some(Denomination::Unit);
        }
        let is_money = [MONEY, COSTS, PROFITS, "revenue turnover price"].iter().any(|list| self.has(list));
        is_money.then_some(Denomination::Currency)
    }

    /// What labels under this name would say that the amounts are in.
    pub fn names_denomination(&self) -> Option<Denomination> {
        let is_unit = self.has(UNIT_KEYS) && !self.has("business organisation organization org");
        self.has(CURRENCY_KEYS).then_some(Denomination::Currency).or(is_unit.then_some(Denomination::Unit))
    }

    /// Whether the labels under this name cannot be parts of a whole.
    pub fn names_measures(&self) -> bool {
        self.has(MEASURE_KEYS) && self.names_denomination().is_none()
    }

    /// Whether the labels under this name may be kinds of numbers.
    pub fn may_name_measures(&self) -> bool {
        self.names_measures() || self.has("variable version indic")
    }

    pub fn line(&self) -> Option<Line> {
        let is_net_income = self.has(INCOME) && self.has("net operating before");
        match () {
            () if self.has(RATES) => Some(Line::Rate),
            () if self.has(PROFITS) || is_net_income => Some(Line::Profit),
            () if self.has(COSTS) => Some(Line::Cost),
            () if self.may_be_level() => Some(Line::Level),
            () if self.has(QUANTITIES) => Some(Line::Quantity),
            () if self.has(OTHER_MEASURES) => None,
            () => (self.has(SALES) || self.has(INCOME)).then_some(Line::Revenue),
        }
    }

    /// `Net sales` or `Cost of goods sold`, unlike `Sales office` or `Price tags`.
    pub fn is_only_measure(&self) -> bool {
        let lists = [SALES, INCOME, QUANTITIES, RATES, COSTS, PROFITS, LEVELS, LINE_QUALIFIERS];
        self.0.iter().all(|word| lists.iter().any(|list| find(list, word).is_some()))
    }

    /// Higher for the likelier of several lines of revenue.
    pub fn revenue_rank(&self) -> i8 {
        let is_whole = self.has("total totales totali summe gesamt");
        2 * i8::from(is_whole) + i8::from(self.has("net netto nets netas netos liquida"))
            - i8::from(self.has("gross brutto brut bruto bruta"))
    }

    pub fn is_id(&self) -> bool {
        let leads = |list| self.0.len() > 1 && find(list, &self.0[0]).is_some();
        let is_numbered = leads(NUMBERS) && (self.ends_in_thing() || self.ends_in(DOCUMENTS));
        // Alone, these are Norway and a fish.
        let is_other_word = self.is_single_word() && self.has("no cod");
        (self.ends_in_id() && !is_other_word) || ((leads(LEADING_IDS) || is_numbered) && !self.is_measure())
    }

    /// Whether numbers under this name stand for things.
    pub fn is_code(&self) -> bool {
        let is_numbered = self.0.len() > 1 && self.ends_in("number");
        self.ends_in_id() || self.is_id() || ((is_numbered || self.ends_in_thing()) && !self.is_measure())
    }

    pub fn is_document(&self) -> bool {
        self.has(DOCUMENTS) && !self.is_measure() && !self.is_time()
    }

    /// Whether it may number the lines of a document.
    pub fn is_line(&self) -> bool {
        self.has(LINES) && !self.is_measure()
    }

    /// Whether the name says no more than "row".
    pub fn is_row_number(&self) -> bool {
        self.0.iter().all(|word| word == "0" || find(ROW_NUMBERS, word).is_some())
    }

    /// `Sort key`, `Rank` or `Display order`.
    pub fn is_ordering(&self) -> bool {
        let is_bare = !self.0.is_empty() && self.0.iter().all(|word| find(BARE_ORDERINGS, word).is_some());
        self.has(ORDERINGS) || is_bare
    }

    /// `Customer age`, unlike a series headed `Age 15-64`.
    pub fn is_age(&self) -> bool {
        let is_plain =
            |word: &String| [AGES, PARTIES, "in years"].iter().any(|list| find(list, word).is_some());
        self.has(AGES) && self.0.iter().all(is_plain)
    }

    pub fn subject(&self) -> Subject {
        match () {
            () if self.has(CIRCUMSTANCES) || self.is_remark() => Subject::Circumstance,
            () if self.has(PARTIES) => Subject::Party,
            () if self.has(PLACES) => Subject::Place,
            () if self.has(PRODUCTS) => Subject::Product,
            () => Subject::Unknown,
        }
    }

    /// Whether any word names an amount, as in `Sales per store`.
    pub fn has_amount_word(&self) -> bool {
        self.first_among(&AMOUNTS).is_some()
    }

    pub fn is_measure(&self) -> bool {
        self.amount_rank().is_some() || self.is_other_measure()
    }

    /// `Sales order number` names an order, and counts no sales.
    fn ends_in_id(&self) -> bool {
        let is_numbered = |word: &String| [DOCUMENTS, LINES].iter().any(|list| find(list, word).is_some());
        self.ends_in(IDS)
            || matches!(&self.0[..], [.., thing, last] if last == "number" && is_numbered(thing))
    }

    fn ends_in_thing(&self) -> bool {
        [PRODUCTS, PLACES, PARTIES].iter().any(|list| self.ends_in(list))
    }

    /// The earliest place that any of its words has in some lists, taken as one.
    fn first_among(&self, lists: &[&str]) -> Option<usize> {
        const LONGEST_LIST: usize = 10_000;
        let in_list = |(order, list): (usize, &&str)| {
            self.0.iter().filter_map(|word| find(list, word)).min().map(|place| order * LONGEST_LIST + place)
        };
        lists.iter().enumerate().find_map(in_list)
    }

    pub(super) fn has(&self, list: &str) -> bool {
        self.0.iter().any(|word| find(list, word).is_some())
    }

    fn ends_in(&self, list: &str) -> bool {
        self.0.last().is_some_and(|word| find(list, word).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(test: fn(&Name) -> bool, yes: &str, no: &str) {
        yes.split(',').for_each(|name| assert!(test(&Name::new(name)), "{name}"));
        no.split(',').for_each(|name| assert!(!test(&Name::new(name)), "{name}"));
    }

    #[test]
    fn ids_are_told_from_counts() {
        check(
            Name::is_id,
            "IDEmployé,Kundennummer,Cód. artículo,Numéro de commande,CléProduit,SalesOrderLineNumber,商品コード,store_id",
            "Numero de ventas,No of orders,Paid,Cod,num_visits",
        );
    }

    #[test]
    fn levels_are_told_from_flows() {
        check(
            Name::is_level,
            "stock_on_hand,Qty on hand,Units in stock,Lagerbestand,Existencias,期末库存,Closing balance,\
             Stock in units,Inventory value (EUR),Stock at month end,Stock final,Head count,Staff in post,QOH",
            "Stock movement,Stock out,Stock in,Stock In Qty,Livestock,Stock sold,Sales,In stock sales,Stock dispatched,\
             Inventory usage,Stock written off,Inventory shrinkage,Employee hours",
        );
    }

    #[test]
    fn compounds_and_accents_hide_no_amount() {
        let is_amount = |name: &Name| name.amount_rank().is_some();
        check(
            is_amount,
            "Nettoumsatz,Quantite,Ilość,Määrä,销售数量,Количество",
            "Einzelpreis,Sales tax,Amount ID",
        );
    }
}
