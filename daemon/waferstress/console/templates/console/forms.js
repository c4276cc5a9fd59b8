// Every form works without this. It keeps a form from being sent twice, and a file that is too large from being sent.

addEventListener("submit", (event) => {
  if (event.target.ariaBusy) event.preventDefault();
  event.target.ariaBusy = "true";
});

// The Back button may bring a page back just as it was left.
addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
});

addEventListener("change", ({ target }) => {
  if (!target.files) return;
  const megabytes = [...target.files].reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
  const most = target.dataset.most;
  target.setCustomValidity(megabytes > most ? `This is ${Math.ceil(megabytes)} MB, and an upload may have ${most} MB.` : "");
  target.reportValidity();
});
