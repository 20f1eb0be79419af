use wasm_encoder::{
    CodeSection, ConstExpr, ElementSection, Elements, EntityType, ExportKind, ExportSection, Function,
    FunctionSection, ImportSection, Module, NameMap, NameSection, RefType, TableSection, TableType,
    TypeSection,
};

use super::choose::{Tie, staying, tie};
use super::read::Source;
use super::split;

const LARGE: usize = 300;

/// Each function's name, size and callees. They are numbered from 1, after an import.
const FUNCTIONS: [(&str, usize, &[u32]); 9] = [
    ("app::main", LARGE, &[2, 3, 5, 6]),
    ("app::common", LARGE, &[]),
    ("app::rare::start", LARGE, &[0, 2, 4]),
    ("app::only_for_rare", LARGE, &[3]),
    ("app::rare::small", 0, &[]),
    ("sort::<app::rare::CalledByMain>", LARGE, &[]),
    ("drop::<app::rare::InTable>", LARGE, &[]),
    ("drop::<app::rare::InTableTwice>", LARGE, &[]),
    ("app::in_table", LARGE, &[]),
];

fn example() -> Vec<u8> {
    let (mut signatures, mut code, mut map) = (FunctionSection::new(), CodeSection::new(), NameMap::new());
    for ((name, size, callees), idx) in FUNCTIONS.into_iter().zip(1..) {
        let mut function = Function::new([]);
        function.raw(vec![1; size]);
        for &callee in callees {
            function.instructions().call(callee);
        }
        function.instructions().end();
        signatures.function(0);
        code.function(&function);
        map.append(idx, name);
    }
    let (mut types, mut names) = (TypeSection::new(), NameSection::new());
    types.ty().function([], []);
    names.functions(&map);
    let table = TableType {
        element_type: RefType::FUNCREF,
        minimum: 4,
        maximum: None,
        table64: false,
        shared: false,
    };
    let in_table = Elements::Functions([7, 8, 8, 9].as_slice().into());
    let mut module = Module::new();
    module
        .section(&types)
        .section(ImportSection::new().import("host", "log", EntityType::Function(0)))
        .section(&signatures)
        .section(TableSection::new().table(table))
        .section(ExportSection::new().export("main", ExportKind::Func, 1))
        .section(ElementSection::new().active(None, &ConstExpr::i32_const(0), in_table))
        .section(&code)
        .section(&names);
    module.finish()
}

#[test]
fn what_only_the_paths_reach_moves() {
    let wasm = example();
    let source = Source::read(&wasm).unwrap();
    let sides = source.functions.iter().zip(staying(&source, &["app::rare"]));
    let moved: Vec<_> = sides.filter(|(_, stays)| !stays).map(|(function, _)| function.name).collect();
    assert_eq!(moved, ["app::rare::start", "app::only_for_rare", "drop::<app::rare::InTable>"]);
}

#[test]
fn both_modules_are_valid_and_share_out_the_code() {
    let n_large = |paths| split(&example(), paths).unwrap().map(|module| module.len() / LARGE);
    assert_eq!(n_large(&["app::rare"]), [5, 3]);
    assert_eq!(n_large(&["app::absent"]), [8, 0]);
}

#[test]
fn a_module_without_names_is_refused() {
    let [main, _] = split(&example(), &["app::rare"]).unwrap();
    assert!(split(&main, &["app::rare"]).unwrap_err().to_string().contains("names"));
}

#[test]
fn names_match_by_whole_segments_in_any_spelling() {
    for (name, expected) in [
        ("app[eb72a0718cd930c0]::tune::run::{closure#0}", Tie::Within),
        ("<app[eb72]::tune::Search as core[ee2a]::clone::Clone>::clone", Tie::Within),
        ("_RNvNtCs1234_3app4tune3run", Tie::Within),
        ("_ZN3app4tune3run17h0123456789abcdefE", Tie::Within),
        ("<[app[eb72]::tune::Trial]>::sort", Tie::Mentions),
        ("app::tuner::run", Tie::None),
        ("my_app::tune::run", Tie::None),
        ("byn$mgfn-shared$app::tune::run", Tie::None),
    ] {
        assert_eq!(tie(name, &["app::tune"]), expected, "{name}");
    }
}
