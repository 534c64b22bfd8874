"use strict";
// Everything works without this. It lets a file be dropped anywhere, asks what it holds before it is
// sent, tells when it was saved, and shows that a form was sent.

const upload = document.getElementById("upload");
if (upload) {
  const { file, table, saved } = upload.elements;
  const check = () => {
    const name = (file.files[0]?.name ?? "").normalize().toLowerCase();
    const says = table.dataset.prefixes.split("/").some((prefix) => name.startsWith(prefix));
    file.setCustomValidity(file.files.length > 1 ? "Drop one file at a time." : "");
    table.setCustomValidity(name && !says && !table.value ? "Choose what this file holds." : "");
    saved.value = (file.files[0]?.lastModified ?? 0) / 1000;
  };
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      event.preventDefault();
      upload.classList.toggle("over", name === "dragover");
    });
  }
  addEventListener("drop", ({ dataTransfer }) => {
    file.files = dataTransfer.files;
    check();
    upload.requestSubmit();
  });
  upload.addEventListener("change", check);
}

addEventListener("submit", () => document.body.classList.add("busy"));
addEventListener("pageshow", () => document.body.classList.remove("busy"));
