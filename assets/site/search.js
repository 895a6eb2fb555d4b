/* global document, history, location */
// The index page has every target already, since a page on file:// may not fetch. This only hides and orders them.
const field = document.querySelector('input[name=q]');
const list = document.querySelector('#targets');

/** People do not remember whether a name has dashes or underscores. */
function fold(text) {
  return text.toLowerCase().replaceAll('_', '-');
}

/** Lower is better: the name itself, its start, a part of it, and then the rest of the row. */
function rank({ name }, words) {
  const [query, names] = [words.join('-'), [name, name.replace(/^ros-/, '')]];
  if (names.includes(query)) return 0;
  if (names.some((one) => one.startsWith(query))) return 1;
  return words.every((word) => name.includes(word)) ? 2 : 3;
}

function show(rows) {
  const words = fold(field.value).split(/\s+/).filter(Boolean);
  const found = rows.filter(({ text }) => words.every((word) => text.includes(word)));
  found.sort((one, other) => rank(one, words) - rank(other, words));
  list.replaceChildren(...found.map(({ element }) => element));
  const all = `${rows.length} ${rows.length === 1 ? 'target' : 'targets'}`;
  document.querySelector('#count').textContent =
    words.length > 0 ? `${found.length} of ${all}` : all;
}

if (list) {
  const rows = [...list.children].map((element) => ({
    element,
    name: fold(element.querySelector('a').textContent),
    text: fold(element.textContent),
  }));
  field.value = new URLSearchParams(location.search).get('q') ?? '';
  show(rows);
  field.addEventListener('input', () => {
    show(rows);
    history.replaceState(null, '', `?${new URLSearchParams({ q: field.value })}`);
  });
  field.form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (field.value.trim()) list.querySelector('a')?.click();
  });
}

document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === field) return;
  event.preventDefault();
  field.select();
  field.focus();
});
