// The excerpt under a search result. Sphinx cuts a page's text anywhere, which would show half a formula's LaTeX.
// Ours is a whole sentence or paragraph, typeset: a claim's finding, or else the first that holds most of the words.
function excerpt(html, keywords, anchor) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const scope = (anchor && page.getElementById(decodeURIComponent(anchor.slice(1)))) || page.querySelector("article");
  const passages = [...scope.querySelectorAll(".ea-finding, .ea-statement, p:not(:has(.ea-finding), .book-downloads), td")];
  const score = (passage) => [...keywords].filter((word) => passage.textContent.toLowerCase().includes(word)).length;
  const isClaim = scope.matches("[data-claim]");
  const best = passages.reduce((a, b) => (!isClaim && score(b) > score(a) ? b : a), passages[0]);
  const summary = Object.assign(document.createElement("p"), { className: "context" });
  if (isClaim) summary.append(`${scope.dataset.claim}, ${scope.querySelector(".ea-verdict").textContent}. `);
  for (const link of best?.querySelectorAll("a") ?? []) link.replaceWith(...link.childNodes);
  summary.append(...(best?.childNodes ?? []));
  // Sphinx goes on to mark the words, which would split any LaTeX that holds one. So the formulas are kept aside.
  const formulas = [...summary.querySelectorAll(".math")].map((element) => [element, element.textContent]);
  for (const [element] of formulas) element.textContent = "";
  MathJax.startup.promise = MathJax.startup.promise.then(() => {
    for (const [element, latex] of formulas) element.textContent = latex;
    return MathJax.typesetPromise([summary]);
  });
  return summary;
}

document.addEventListener("DOMContentLoaded", () => {
  // Search results fetch their excerpts, which a browser forbids for local files.
  if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
  if (typeof Search !== "undefined") Search.makeSearchSummary = excerpt;
});
