// Gives stanc.js, the translator in R's StanHeaders, a command line: node translate.js STANC_JS NAME INPUT OUTPUT
const fs = require("fs");

const [stancJs, name, input, output] = process.argv.slice(2);
const { result, errors, warnings } = require(stancJs).stanc(name, fs.readFileSync(input, "utf8"), []);

// Some releases give a list as OCaml lays it out, with a tag before the items.
for (const message of Array.from(errors || warnings || []).filter((item) => typeof item === "string")) {
  console.error(message);
}
if (errors) {
  process.exitCode = 1;
} else {
  fs.writeFileSync(output, result);
}
