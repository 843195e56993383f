// Sorts and filters the survey, and opens its cells.

const table = document.getElementById('survey');
const rows = [...table.tBodies[0].rows];
const headers = [...table.tHead.rows[0].cells];
const [nameFilter, gradeFilter, columnFilter, dialog] = ['name', 'grade', 'column', 'cell'].map((id) => document.getElementById(id));

const lockOf = (row) => row.querySelector('.lock').textContent;

// A header sorts upwards, then downwards, then gives the first order back.
function sortBy(column) {
  const order = { none: 'ascending', ascending: 'descending', descending: 'none' }[headers[column].getAttribute('aria-sort') ?? 'none'];
  for (const header of headers) header.removeAttribute('aria-sort');
  if (order !== 'none') headers[column].setAttribute('aria-sort', order);
  const compare = (a, b) => (column === 0 ? lockOf(a).localeCompare(lockOf(b), 'en', { numeric: true }) : a.cells[column].dataset.rank - b.cells[column].dataset.rank);
  const sign = { ascending: 1, descending: -1, none: 0 }[order];
  table.tBodies[0].append(...[...rows].sort((a, b) => sign * compare(a, b)));
  resetTabStop();
}

function filter() {
  const wanted = gradeFilter.value === 'below' ? ['X', 'M', 'D'] : [gradeFilter.value];
  const hasGrade = (mark, column) => (!columnFilter.value || column === Number(columnFilter.value)) && wanted.includes(mark.dataset.grade);
  for (const row of rows) {
    const named = lockOf(row).toLowerCase().includes(nameFilter.value.trim().toLowerCase());
    row.hidden = !named || (gradeFilter.value !== '' && ![...row.querySelectorAll('.mark')].some(hasGrade));
  }
  document.getElementById('count').textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
  resetTabStop();
}

// The cells are one stop for Tab; the arrow keys move among them.
function setTabStop(stop) {
  for (const mark of table.querySelectorAll('.mark')) mark.tabIndex = mark === stop ? 0 : -1;
}

const resetTabStop = () => setTabStop(table.querySelector('tr:not([hidden]) .mark'));

function moveFocus(event) {
  const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
  if (!move || event.altKey) return;
  event.preventDefault();
  const cell = event.target.closest('td');
  const shown = [...table.tBodies[0].rows].filter((row) => !row.hidden);
  shown[shown.indexOf(cell.parentElement) + move[0]]?.cells[cell.cellIndex + move[1]]?.querySelector('.mark')?.focus();
}

function openCell(button) {
  const { title, reason, command, opens } = button.dataset;
  const place = element('div', {});
  document.getElementById('cell-heading').textContent = button.title;
  document.getElementById('cell-body').replaceChildren(element('div', {},
    reason && element('p', { class: 'warning' }, reason),
    title && element('h3', {}, title),
    place,
    command && element('pre', { class: 'command' }, command)));
  dialog.showModal();
  if (opens) new Player(place, Number(opens)).root.focus({ preventScroll: true });
}

headers.forEach((header, column) => header.addEventListener('click', () => sortBy(column)));
for (const control of [nameFilter, gradeFilter, columnFilter]) control.addEventListener('input', filter);
for (const button of table.querySelectorAll('button.mark')) button.addEventListener('click', () => openCell(button));
table.tBodies[0].addEventListener('keydown', moveFocus);
table.tBodies[0].addEventListener('focusin', (event) => setTabStop(event.target));
dialog.addEventListener('click', (event) => event.target === dialog && dialog.close());
dialog.addEventListener('close', () => dialog.open || document.getElementById('cell-body').replaceChildren());
filter();
