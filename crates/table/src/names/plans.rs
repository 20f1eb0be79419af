//! What the names in a file of plans say.

use super::Name;

const STARTS: &str = "start starts starting begin begins from since first -startdate -start -beginn anfang von ab \
    -startdatum debut du inicio desde inizio dal van vanaf fran fra alku od начало с 开始 開始 시작";
const ENDS: &str = "end ends ending to until till through thru stop finish last expiry expires -enddate -ende bis \
    -enddatum fin au hasta fim termino ate fine al tot einde eind slut slutt til loppu do koniec конец окончание по \
    结束 終了 종료";
const PRICES: &str = "price prices -preis -preise prix precio precios prezzo prezzi preco precos -prijs -pris hinta cena \
    fiyat harga цена 单价 單價 単価 价格 価格 단가 가격";
const CAMPAIGNS: &str = "campaign campaigns promotion promotions promo promos offer offers deal deals -aktion -aktionen \
    -kampagne -kampagnen campagne campana campanha campagna promocion promocao promozione oferta offre actie kampanj \
    kampanja kampania promocja акция 促销 活动 キャンペーン 행사";
const EVENTS: &str = "event events holiday holidays ereignis evento evenement";
/// What is spent or given away on an occasion.
const OCCASIONAL: &str = "discount discounts discounted markdown markdowns rebate coupon coupons voucher off reduction \
    special spend advertising ad ads grp grps -rabatt -rabatte nachlass -werbung remise remises descuento descuentos \
    desconto descontos sconto sconti korting alennus rabat sleva indirim скидка 折扣 割引 値引 할인";
const BARE_AMOUNTS: &str =
    "value amount percent percentage pct rate depth size wert betrag prozent valor valeur";
const DURATIONS: &str = "days weeks duration length tage dauer jours duree dias duracion";
/// Words that tell a plan's file from that of its past.
const TENSES: &str = "plan plans planned future next new coming upcoming past history historic historical actual \
    actuals old last previous year data list";

impl Name {
    pub fn is_start(&self) -> bool {
        self.has(STARTS)
    }

    pub fn is_end(&self) -> bool {
        self.has(ENDS) && !self.has("updated update modified changed edited")
    }

    pub fn is_price(&self) -> bool {
        self.has(PRICES) && !self.has("cut off reduction change")
    }

    pub fn names_events(&self) -> bool {
        self.is_single_word() && (self.has(EVENTS) || self.names_campaigns())
    }

    pub fn names_campaigns(&self) -> bool {
        self.has(CAMPAIGNS)
    }

    pub fn is_promotion(&self) -> bool {
        self.names_campaigns() || self.has(OCCASIONAL) || (self.has(PRICES) && self.has("cut"))
    }

    /// Whether it leaves to the file's name what the amounts are.
    pub fn is_bare_amount(&self) -> bool {
        self.0.iter().all(|word| super::vocabulary::find(BARE_AMOUNTS, word).is_some())
    }

    pub fn is_duration(&self) -> bool {
        self.has(DURATIONS)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        !self.0.is_empty() && self.0 == other.0
    }

    /// `price`, `prices-2025` and `planned_prices`.
    pub fn is_same_but_for_its_time(&self, other: &Self) -> bool {
        let stem = |name: &Self| {
            let words = name.0.iter().map(|word| word.trim_end_matches(|sign: char| sign.is_ascii_digit()));
            let words =
                words.filter(|word| !word.is_empty() && super::vocabulary::find(TENSES, word).is_none());
            Self(words.map(|word| word.trim_end_matches('s').to_owned()).collect())
        };
        self.is_same(other) || stem(self).is_same(&stem(other))
    }
}
