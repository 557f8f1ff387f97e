// node precompile.mjs PYODIDE FOLDER...: replace each Python file by its bytecode, made by Pyodide's own Python.
import { basename } from "node:path";
import { pathToFileURL } from "node:url";

const [pyodide, ...folders] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(`${pyodide}/pyodide.mjs`));
const python = await loadPyodide({ env: { PYTHONNODEBUGRANGES: "1" } }); // smaller, without columns for tracebacks
for (const folder of folders) python.mountNodeFS(`/sources/${basename(folder)}`, folder);
python.runPython(`
import pathlib, py_compile, warnings
warnings.simplefilter("ignore")
for source in sorted(pathlib.Path("/sources").rglob("*.py")):
    level = 2 if source.parts[2] in ("sympy", "python_stdlib") else 0  # these two work without docstrings
    py_compile.compile(source, source.with_suffix(".pyc"), "/".join(source.parts[3:]), doraise=True, optimize=level)
    source.unlink()
`);
