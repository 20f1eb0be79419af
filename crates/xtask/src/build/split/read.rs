//! What the splitter needs to know of a module.

use anyhow::{Result, bail, ensure};
use wasmparser::{
    ConstExpr, ElementItems, ExternalKind, FuncType, FunctionBody, GlobalType, KnownCustom, MemoryType, Name,
    Operator, Parser, Payload, TableType, TypeRef,
};

/// A module. Each list is by index, with what is imported first.
#[derive(Default)]
pub struct Source<'a> {
    pub wasm: &'a [u8],
    pub types: Vec<FuncType>,
    pub functions: Vec<Function<'a>>,
    pub tables: Vec<TableType>,
    pub memories: Vec<MemoryType>,
    pub globals: Vec<GlobalType>,
    /// Each mention of a function outside the code: in a table, as an export, or as the start.
    pub entries: Vec<u32>,
}

#[derive(Default)]
pub struct Function<'a> {
    pub name: &'a str,
    pub ty: u32,
    /// An import has none.
    pub body: Option<FunctionBody<'a>>,
    pub callees: Vec<u32>,
    /// Whether it uses what no other module can import, such as a segment of data.
    pub is_bound: bool,
}

impl<'a> Source<'a> {
    pub fn read(wasm: &'a [u8]) -> Result<Self> {
        let mut source = Self { wasm, ..Self::default() };
        let mut next_body = 0;
        for payload in Parser::new(0).parse_all(wasm) {
            match payload? {
                Payload::FunctionSection(section) => {
                    next_body = source.functions.len();
                    for ty in section {
                        source.add(TypeRef::Func(ty?))?;
                    }
                }
                Payload::CodeSectionEntry(body) => {
                    source.functions[next_body].take(body)?;
                    next_body += 1;
                }
                other => source.take(other)?,
            }
        }
        let has_names = source.functions.iter().any(|function| function.name.contains("::"));
        ensure!(has_names, "its functions have lost their names");
        Ok(source)
    }

    fn take(&mut self, payload: Payload<'a>) -> Result<()> {
        match payload {
            Payload::TypeSection(section) => {
                self.types = section.into_iter_err_on_gc_types().collect::<Result<_, _>>()?;
            }
            Payload::ImportSection(section) => {
                for import in section.into_imports() {
                    self.add(import?.ty)?;
                }
            }
            Payload::TableSection(section) => {
                for table in section {
                    self.tables.push(table?.ty);
                }
            }
            Payload::MemorySection(section) => {
                for memory in section {
                    self.memories.push(memory?);
                }
            }
            Payload::GlobalSection(section) => {
                for global in section {
                    let global = global?;
                    self.globals.push(global.ty);
                    self.enter(&global.init_expr)?;
                }
            }
            Payload::ExportSection(section) => {
                for export in section {
                    let export = export?;
                    self.entries.extend((export.kind == ExternalKind::Func).then_some(export.index));
                }
            }
            Payload::StartSection { func, .. } => self.entries.push(func),
            Payload::ElementSection(section) => {
                for element in section {
                    match element?.items {
                        ElementItems::Functions(items) => {
                            self.entries.extend(items.into_iter().collect::<Result<Vec<_>, _>>()?);
                        }
                        ElementItems::Expressions(_, items) => {
                            items.into_iter().try_for_each(|item| self.enter(&item?))?;
                        }
                    }
                }
            }
            Payload::TagSection(_) => bail!("it has exceptions, which the splitter does not know"),
            Payload::CustomSection(section) => {
                let KnownCustom::Name(parts) = section.as_known() else { return Ok(()) };
                for part in parts {
                    let Name::Function(namings) = part? else { continue };
                    for naming in namings {
                        let naming = naming?;
                        self.functions[naming.index as usize].name = naming.name;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add(&mut self, item: TypeRef) -> Result<()> {
        match item {
            TypeRef::Func(ty) => self.functions.push(Function { ty, ..Function::default() }),
            TypeRef::Table(table) => self.tables.push(table),
            TypeRef::Memory(memory) => self.memories.push(memory),
            TypeRef::Global(global) => self.globals.push(global),
            other => bail!("it imports {other:?}, which the splitter does not know"),
        }
        Ok(())
    }

    fn enter(&mut self, expression: &ConstExpr) -> Result<()> {
        for operator in expression.get_operators_reader() {
            if let Operator::RefFunc { function_index } = operator? {
                self.entries.push(function_index);
            }
        }
        Ok(())
    }
}

impl<'a> Function<'a> {
    fn take(&mut self, body: FunctionBody<'a>) -> Result<()> {
        for operator in body.get_operators_reader()? {
            match operator? {
                Operator::Call { function_index } | Operator::ReturnCall { function_index } => {
                    self.callees.push(function_index);
                }
                // What this names is among the entries too, as validation demands.
                Operator::RefFunc { .. }
                | Operator::MemoryInit { .. }
                | Operator::DataDrop { .. }
                | Operator::TableInit { .. }
                | Operator::ElemDrop { .. } => self.is_bound = true,
                _ => {}
            }
        }
        self.body = Some(body);
        Ok(())
    }
}
