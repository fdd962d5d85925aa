// Turns the LaTeX that labels mostly use into what Plotly can show. A page that loads nothing has no MathJax.
"use strict";

const greek = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega"
  .split(" ");
const symbols = {
  ...Object.fromEntries(greek.flatMap((name, i) => [
    [name, String.fromCharCode(0x3b1 + i)], [name[0].toUpperCase() + name.slice(1), String.fromCharCode(0x391 + i)]])),
  varepsilon: "ε", varphi: "φ", vartheta: "ϑ", ell: "ℓ", hbar: "ħ", odot: "⊙", oplus: "⊕", star: "⋆", infty: "∞",
  times: "×", cdot: "·", pm: "±", circ: "°", prime: "′", sqrt: "√", langle: "⟨", rangle: "⟩", perp: "⊥", parallel: "∥",
  ",": " ", ";": " ", " ": " ", "!": "", quad: " ",
  mathrm: "", mathbf: "", mathit: "", mathcal: "", text: "", rm: "", operatorname: "", left: "", right: "",
};
const accents = { hat: "\u0302", tilde: "\u0303", bar: "\u0304", dot: "\u0307" };
const escaped = text => text.replace(/[&<>$]/g, symbol => `&#${symbol.charCodeAt(0)};`);

function mathematics(source) {
  const tokens = source.match(/\\[A-Za-z]+|\\.|\S/gu) ?? [];
  function item() {
    const token = tokens.shift() ?? "";
    const name = token.slice(1);
    if (token === "{") return until("}");
    if (token === "_") return `<sub>${item()}</sub>`;
    if (token === "^") return `<sup>${item()}</sup>`;
    if (token === "\\frac") return `${item()}/${item()}`;
    if (token[0] !== "\\") return escaped(token);
    return Object.hasOwn(accents, name) ? item() + accents[name] : Object.hasOwn(symbols, name) ? symbols[name] : escaped(name);
  }
  function until(closing) {
    let text = "";
    while (tokens.length > 0 && tokens[0] !== closing) text += item();
    tokens.shift();
    return text;
  }
  return until(undefined);
}

const typeset = label => label.split("$").map((piece, i) => i % 2 ? mathematics(piece) : escaped(piece)).join("");
