//! The words that head the columns and lines of business exports.
//!
//! Latin words are in lower case and have no accents. `-nummer` also matches the end of a compound, and a word
//! of Chinese, Japanese or Korean matches anywhere.

use std::borrow::Cow;

use memchr::{memchr_iter, memmem};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(super) const VALUES: &str = "value y valeur valor valore";
pub(super) const SALES: &str = "sales demand revenue revenues turnover -umsatz -erlos -erlose ventes ventas vendas vendite \
    ricavi fatturato ingresos receita receitas facturacion faturamento -omzet -forsaljning -omsattning -omsetning \
    arbevetel -omsætning salg myynti liikevaihto sprzedaz przychody trzby satıs ciro выручка продажи 销售额 銷售額 \
    营业收入 売上 매출";
pub(super) const QUANTITIES: &str = "units quantity qty volume -absatz -menge stuck stuckzahl quantite qte cantidad cant \
    unidades quantidade qtd qtde quantita qta -aantal hoeveelheid antal antall kvantitet maara ilosc mnozstvi pocet \
    mennyiseg cantitate miktar adet jumlah количество 数量 數量 销量 個数 수량";
pub(super) const MONEY: &str = "amount amt -betrag -wert montant importe monto importo -bedrag belopp belop beløp beløb \
    summa kwota wartosc castka osszeg tutar сумма стоимость 金额 金額 금액";
pub(super) const COUNTS: &str = "sold actual actuals count cnt orders visits visitors views cases anzahl fallzahl total totale totaal target";
/// What can be forecast, in the order of preference.
pub(super) const AMOUNTS: [&str; 5] = [VALUES, SALES, QUANTITIES, MONEY, COUNTS];

pub(super) const RATES: &str = "price rate ratio share percent percentage pct margin average avg mean median per index \
    growth change conversion temperature temp humidity latitude longitude incidence -preis -anteil quote -steuersatz \
    inzidenz prozent prix taux precio tasa prezzo preco -prijs -pris hinta cena fiyat harga цена 单价 單價 単価 价格 \
    価格 단가";
pub(super) const COSTS: &str = "cost costs cogs expense expenses expenditure opex -kosten -aufwand -aufwendungen \
    wareneinsatz ausgaben cout couts charges depenses coste costes costo costos gastos custo custos despesas costi \
    spese -kostnad -kostnader -omkostninger -kulut koszt koszty naklady gider giderler расходы себестоимость 成本 费用 原価 費用";
pub(super) const PROFITS: &str = "profit earnings ebit ebitda result -gewinn -ergebnis rohertrag jahresuberschuss \
    benefice -resultat eredmeny marge beneficio resultado margen utilidad lucro utile margine risultato -winst resultaat vinst \
    tulos zysk zisk прибыль 利润 毛利 利益 이익";
/// Revenue as a statement may call it, unless a word such as `net` makes it a profit.
pub(super) const INCOME: &str =
    "income einnahmen ertrage recettes affaires opbrengsten intakter inntekter доходы 收入";
/// What stands at a moment, and so does not add up over time.
pub(super) const LEVELS: &str = "stock stocks inventory onhand soh qoh balance headcount backlog -bestand -saldo solde \
    effectif effectifs inventaire existencias inventario estoque giacenza giacenze scorte -voorraad -beholdning \
    lagerniva zapas zapasy zasoby zasoba stok остаток остатки 库存 庫存 在庫 余额 残高 재고";
/// People who are counted at a moment, unless another word makes something else of them, as in `staff hours`.
pub(super) const PEOPLE: &str = "employee employees employed employment staff workforce fte ftes population residents inmates \
    prisoners subscribers mitarbeiter beschaftigte einwohner empleados dipendenti medewerkers";
/// Words that leave a count of people what it is.
pub(super) const COUNTING: &str = "number no of total count active in post anzahl";
/// Words that may follow a level's name, and leave it a level. Amounts, units and currencies may too.
pub(super) const STANDING: &str = "level levels position count on hand at in of end closing opening close eod eom \
    day week month quarter year period current available average avg held cost physical final initial fin de du \
    mois inicial finale iniziale disponible actuel actual atual physique fisico gesamt";
/// Words that make a flow of a level.
pub(super) const MOVEMENTS: &str = "movement movements moved change changes out issued received receipts added used \
    outs sold trade dispatched despatched shipped delivered withdrawals transfers picks usage consumed consumption \
    adjustment adjustments purchases -bewegung mouvement mouvements entree entrees sortie sorties movimiento entrada \
    entradas salida salidas movimento 变动";
pub(super) const SNAPSHOTS: &str = "snapshot -stichtag";
pub(super) const LEDGER_SIDES: &str =
    "debit credit soll haben debe haber debito credito dare avere debet kredit дебет кредит 借方 贷方 貸方";
pub(super) const OTHER_MEASURES: &str = "discount tax vat returns weight budget forecast lat lon promo promotion holiday \
    tip tips -rabatt -steuer mwst ust -gewicht remise tva poids descuento iva peso desconto sconto korting btw moms \
    alv rabat kdv скидка ндс 折扣 税额 消費税";
/// Words that a statement's line may have besides, and still name nothing but its measure.
pub(super) const LINE_QUALIFIERS: &str = "total net gross operating of goods sold unit number before after tax on hand \
    from operations eur usd gbp in summe gesamt netto brutto chiffre d de nets nette brut brute totales totali netas \
    netos neto bruto bruta liquida liquido ze 合计 合計";

pub(super) const ACTUALS: &str = "actual actuals act ac ist reel realise real reales realizado consuntivo effettivo \
    werkelijk realisatie utfall faktisk toteuma wykonanie skutecnost gerceklesen fiili факт 实际 實際 実績 실적";
pub(super) const PLANS: &str = "budget budgeted bud bu plan planned forecast fcst fc target goal projection projected \
    outlook soll prognose hochrechnung prevision previsionnel prevu objectif presupuesto previsto orcado orcamento \
    meta preventivo begroting prognos budjetti ennuste budzet prognoza rozpocet butce план бюджет прогноз 预算 預算 \
    计划 予算 計画 見込 예산 계획";

pub(super) const IDS: &str = "id -code no -nr num key sku ean upc gtin plu isbn asin barcode zip postcode plz ref -nummer \
    -kode codigo cod codice kod koodi nro cle код артикул 编号 編號 编码 代码 单号 番号 コード 코드 번호";
/// Those that stand before the thing in other languages.
pub(super) const LEADING_IDS: &str = "id code codigo cod codice kod cle clave chiave ref код";
/// `Number` before or after a thing names it, and before an amount counts it.
pub(super) const NUMBERS: &str = "number numero numer num no nr n nº cislo номер";
pub(super) const PRODUCTS: &str = "item product article sku material part model brand department dept category class \
    group family -artikel -produkt -gruppe kategorie produit categorie famille rayon producto articulo categoria \
    familia produto prodotto articolo reparto -groep vara vare tuote towar kategoria urun товар номенклатура \
    категория 商品 产品 品类 品目 상품";
pub(super) const PLACES: &str = "store shop branch outlet site location warehouse depot plant region district zone area \
    territory market country state province city filiale standort werk gebiet magasin boutique agence territoire \
    pays ville tienda sucursal almacen zona pais loja filial regiao negozio regione winkel vestiging regio butik \
    butikk myymala sklep magaza sube магазин склад регион 门店 店舗 地区 区域 매장";
pub(super) const PARTIES: &str = "customer client account channel segment vendor supplier seller reseller employee \
    cashier salesperson patient user kunde konto lieferant mitarbeiter compte canal fournisseur vendeur revendeur \
    employe cliente cuenta proveedor vendedor fornitore klant kund asiakas klient musteri клиент 客户 顧客";
/// How or in what state a sale was made, which people seldom plan by.
pub(super) const CIRCUMSTANCES: &str = "status mode method payment tender card ship shipping billing priority source \
    taxable currency unit uom risk coupon register till terminal -zahlungsart zahlart versandart kasse paiement \
    reglement statut caisse pago pagamento stato betaalwijze betalning platnosc оплата 支付 支払";
pub(super) const DOCUMENTS: &str = "order invoice receipt transaction ticket document doc voucher bill basket auftrag \
    bestellung rechnung beleg bon commande facture pedido factura fatura documento ordine fattura scontrino factuur \
    faktura kvitto lasku paragon fis заказ чек -auftragsnummer -auftragsnr -bestellnummer -bestellnr -belegnummer \
    -belegnr -rechnungsnummer -rechnungsnr -bonnummer -bonnr -ordernummer -ordernr 订单 单号 注文 伝票 주문";
pub(super) const LINES: &str = "line lineno pos position posnr positionsnummer zeile ligne linea linha riga regel rad rivi pozycja строка 行号";
pub(super) const ROW_NUMBERS: &str = "id row rowid rownum index idx line no nr num number n nº s sr sl sn sno serial \
    unnamed lfd lp zeile ligne fila riga п 序号 連番 순번";
pub(super) const ORDERINGS: &str = "sort sorting sortorder sortkey rank ranking seq sequence ordinal sortierung \
    reihenfolge rang tri classement volgorde sortering 排序 排名 順位 表示順";
/// These mean a place in a list when they stand alone.
pub(super) const BARE_ORDERINGS: &str = "order display row list position ordre orden ordem ordine";
pub(super) const AGES: &str =
    "age alter edad idade eta leeftijd alder ika wiek vek yas возраст 年龄 年齢 나이";
pub(super) const REMARKS: &str = "status flag flags footnote footnotes note notes comment comments remark remarks symbol \
    memo narration bemerkung kommentar buchungstext commentaire remarque comentario observaciones opmerking 备注 備考";

/// Headers of columns whose labels are never parts of one total.
pub(super) const MEASURE_KEYS: &str = "measure measures metric metrics indicator kpi statistic statistics scenario \
    kennzahl szenario indicateur indicador indicatore escenario cenario показатель 指标 指標";
pub(super) const UNIT_KEYS: &str = "unit units uom -einheit unite unidad unidade unita medida misura mesure eenheid enhet jednostka birim 单位 単位";
pub(super) const CURRENCY_KEYS: &str =
    "currency ccy curr -wahrung devise moneda divisa moeda valuta waluta mena валюта 币种 货币 通貨";
pub(super) const UNITS: &str = "kg kgs g gr t to ton tonne tonnes lb lbs oz l lt ltr litre liter ml hl gal m cm km m2 m3 ft \
    h hr hrs kwh mwh ea each pc pcs pce piece pieces un und ud uds st stk stuck szt ks box bx cs case ctn pal pack pk \
    кг шт л 个 件 箱 個 公斤 千克";
pub(super) const CURRENCIES: &str = "eur usd gbp chf jpy cny cad aud nzd sek nok dkk pln czk huf ron inr brl mxn zar sgd hkd krw rub aed € $ £ ¥";

/// Where in a list the entry starts that a word in lower case matches.
pub(super) fn find(list: &str, word: &str) -> Option<usize> {
    let is_unspaced = |letter: char| letter >= '\u{3040}';
    if word.contains(is_unspaced) {
        let entry = list.split(' ').find(|entry| entry.starts_with(is_unspaced) && word.contains(entry))?;
        return list.find(entry);
    }
    // A crosstab may have thousands of headers, so the list is searched and not split.
    let (plain, bytes) = (without_accents(word), list.as_bytes());
    let whole = |word: &str| {
        let is_edge = |at: Option<usize>| at.and_then(|at| bytes.get(at)).is_none_or(|&byte| byte == b' ');
        memmem::find_iter(bytes, word)
            .find(|&at| is_edge(at.checked_sub(1)) && is_edge(Some(at + word.len())))
    };
    let ends_it =
        |&at: &usize| list[at + 1..].split(' ').next().is_some_and(|ending| plain.ends_with(ending));
    let as_typed = || (plain != word).then(|| whole(word)).flatten();
    whole(&plain).or_else(as_typed).or_else(|| memchr_iter(b'-', bytes).find(ends_it))
}

fn without_accents(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return word.into();
    }
    word.nfd().filter(|&letter| !is_combining_mark(letter)).collect::<String>().into()
}
