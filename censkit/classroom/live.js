// In JupyterLite: says that Python is on its way, then runs the lesson as far as the reader had got.

const asked = new URLSearchParams(location.search);
const [path, wanted] = [asked.get("path"), asked.get("cell")];

/** @template T @param {() => T} find @returns {Promise<NonNullable<T>>} */
async function until(find) {
  for (;;) {
    const found = find();
    if (found) return found;
    await new Promise((wake) => setTimeout(wake, 100));
  }
}

/** @param {any} app JupyterLab, whose types this project does not carry. */
async function open(app) {
  await app.restored;
  const panel = await until(() =>
    [...app.shell.widgets("main")].find((each) => each.context?.path === path),
  );
  await panel.context.ready;
  const book = panel.content;
  const named = book.widgets.findIndex((/** @type {any} */ cell) => cell.model.id === wanted);
  const showPlace = () => book.widgets[named].node.scrollIntoView({ block: "start" });
  if (named >= 0) showPlace();
  await panel.sessionContext.ready;
  const kernel = await until(() => panel.sessionContext.session?.kernel);
  await kernel.requestExecute({ code: "import censkit_widgets", silent: true }).done;
  if (app.shell.currentWidget !== panel) return;
  app.shell.collapseLeft(); // the picture needs the room
  if (named < 0) return;
  book.activeCellIndex = named;
  book.deselectAll();
  await app.commands.execute("notebook:run-all-above");
  book.activeCellIndex = named;
  await app.commands.execute("notebook:run-cell");
  setTimeout(showPlace, 300); // once the widgets above have their heights
}

/** A save that overlaps the autosave would take it for somebody else's, and offer to revert.
 * @param {any} app */
async function saveInTurn(app) {
  const documents = Object.getPrototypeOf(await until(() => app.shell.currentWidget?.context));
  const { save } = documents;
  let last = Promise.resolve();
  documents.save = function () {
    last = last.catch(() => {}).then(() => save.call(this));
    return last;
  };
}

const started = until(() => /** @type {any} */ (window).jupyterapp);
started.then(saveInTurn);

if (path) {
  const notice = document.body.appendChild(document.createElement("div"));
  notice.id = "censkit-starting";
  notice.role = "status";
  notice.textContent = "Starting Python in your browser. The first visit downloads about 50 MB.";
  notice.style.cssText = `position:fixed;z-index:99999;inset:auto 1em 2.5em auto;margin-left:1em;
    padding:.7em 1em;border-radius:.4em;color:#fff;background:#0060a8;font:15px system-ui`;
  const late = setTimeout(() => {
    notice.textContent += " This is taking long: check the connection, or reload the page.";
  }, 120_000);
  try {
    await open(await started);
  } finally {
    clearTimeout(late);
    notice.remove();
  }
}

export {};
