"use strict";
// Everything works without this. It lets files be dropped anywhere, asks what they hold before they
// are sent, tells when they were saved, and shows that a form was sent.

const upload = document.getElementById("upload");
if (upload) {
  const { file, table, saved } = upload.elements;
  const check = () => {
    const names = [...file.files].map(({ name }) => name.normalize().toLowerCase());
    const says = (name) => table.dataset.prefixes.split("/").some((prefix) => name.startsWith(prefix));
    table.setCustomValidity(names.length && !names.some(says) && !table.value ? "Choose what this holds." : "");
    saved.value = [...file.files].map(({ lastModified }) => Math.max(lastModified, 0) / 1000).join(" ");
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
