"use strict";
// Everything works without this. It lets a file be dropped anywhere, tells when that was saved,
// and shows that a form was sent.

const upload = document.getElementById("upload");
if (upload) {
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      event.preventDefault();
      upload.classList.toggle("over", name === "dragover");
    });
  }
  addEventListener("drop", ({ dataTransfer: { files } }) => {
    const field = upload.elements.file;
    field.setCustomValidity(files.length > 1 ? "Drop one file at a time." : "");
    field.files = files;
    upload.requestSubmit();
  });
  upload.elements.file.addEventListener("change", ({ target }) => target.setCustomValidity(""));
  upload.addEventListener("submit", () => {
    upload.elements.saved.value = upload.elements.file.files[0].lastModified / 1000;
  });
}

addEventListener("submit", () => document.body.classList.add("busy"));
addEventListener("pageshow", () => document.body.classList.remove("busy"));
