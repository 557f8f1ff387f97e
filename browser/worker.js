// Runs the package under Pyodide, away from the page's thread, and posts each result as soon as it is decided.
import { loadPyodide } from "./python/pyodide.mjs";

const ARCHIVES = ["python_stdlib", "libraries", "sympy", "epiaudit"];
const STEPS = ARCHIVES.length + 2;

let stepsDone = 0;
let latestJob = 0;

function step(result) {
  stepsDone += 1;
  const message = stepsDone < STEPS - 1 ? "Loading Python…" : "Starting the package…";
  postMessage({ kind: "progress", message, share: stepsDone / STEPS });
  return result;
}

async function downloaded(name) {
  const response = await fetch(`python/${name}.deflate`);
  if (!response.ok) throw new Error(`${name} is missing from the site.`);
  const unpacked = new Response(response.body.pipeThrough(new DecompressionStream("deflate")));
  return step(new Uint8Array(await unpacked.arrayBuffer()));
}

async function load() {
  postMessage({ kind: "progress", message: "Loading Python…", share: 0 });
  const [standard, ...others] = ARCHIVES.map(downloaded);
  const python = step(await loadPyodide({ stdLibURL: URL.createObjectURL(new Blob([await standard])) }));
  const [libraries, sympy, epiaudit] = await Promise.all(others);
  const extractDir = python.runPython("import site; site.getsitepackages()[0]");
  for (const archive of [libraries, epiaudit]) python.unpackArchive(archive, "zip", { extractDir });
  // SymPy is imported from its archive, since few of its files are ever needed.
  python.FS.writeFile("/sympy.zip", sympy);
  python.runPython("import sys; sys.path.append('/sympy.zip')");
  return step(python.pyimport("messages"));
}

const loading = load();
const pause = () => new Promise((resume) => setTimeout(resume));

onmessage = async ({ data: { job, text, system, first, bytes } }) => {
  latestJob = job;
  try {
    const messages = await loading;
    await pause();
    for (const message of bytes ? messages.of_file(bytes) : messages.of_text(text, system, first)) {
      if (job !== latestJob) break;
      postMessage({ job, ...JSON.parse(message) });
      await pause(); // lets a newer job take over
    }
  } catch (error) {
    console.error(error);
    const lines = String(error.message).split("\n"); // from Python, a whole traceback
    postMessage({ job, kind: "broken", message: lines.findLast((line) => /^\w+Error\b/.test(line)) ?? lines[0] });
  }
};
