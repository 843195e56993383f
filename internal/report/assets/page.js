// What every page has. Users' text reaches the document through text nodes alone.

const data = JSON.parse(document.getElementById('data').textContent);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child));
  return node;
}

const element = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

// Only what can be seen is drawn, so a page of hundreds of runs or pictures opens at once.
function drawOpened() {
  for (const place of document.querySelectorAll('[data-run]:empty, [data-picture]:empty')) {
    if (place.closest('details:not([open])')) continue;
    if (place.dataset.run) new Player(place, Number(place.dataset.run));
    else showPicture(place, data.pictures[place.dataset.picture]);
  }
}

function switchTheme() {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = dark ? 'light' : 'dark';
  document.dispatchEvent(new Event('theme'));
}

function startPage() {
  document.getElementById('theme').addEventListener('click', switchTheme);
  document.addEventListener('toggle', drawOpened, true);
  drawOpened();
}
