// Runs the WebAssembly MiniZinc of the npm package, which expects to be a web worker.
// Usage: node flatten.js PACKAGE_DIST < jobs.json > results.json
// A job is {files, args, outputFiles}; its result is {code, stderr, outputFiles}.
const fs = require("fs");
const path = require("path");

const dist = path.resolve(process.argv[2]);
const jobs = JSON.parse(fs.readFileSync(0, "utf8"));
const results = [];
let deliver;
let started = false;

function next() {
  if (results.length < jobs.length) deliver({ data: jobs[results.length] });
  else process.stdout.write(JSON.stringify(results), () => process.exit(0));
}

function receive(message) {
  if (message.type === "ready" && !started) {
    started = true;
    setImmediate(next);
  } else if (message.type === "exit") {
    results.push(message);
    setImmediate(next);
  }
}

const worker = path.join(dist, "minizinc-worker.js");
const parameters = ["require", "__dirname", "__filename", "addEventListener", "postMessage"];
const listen = (_, listener) => (deliver = listener);
new Function(...parameters, fs.readFileSync(worker, "utf8"))(require, dist, worker, listen, receive);
deliver({
  data: { wasmURL: path.join(dist, "minizinc.wasm"), dataURL: path.join(dist, "minizinc.data") },
});
