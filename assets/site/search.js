/* global document, history, location */
// The index page has every row already, since a page on file:// may not fetch. This only hides and orders them.
const field = document.querySelector('input[name=q]');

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

function listOf(section) {
  const heading = section.querySelector('h2');
  const rows = [...section.querySelectorAll('li')].map((element) => ({
    element,
    name: fold(element.querySelector('a').textContent),
    text: fold(element.textContent),
  }));
  return { section, heading, total: heading.textContent, rows };
}

/** Returns the best match of all lists. */
function show(lists) {
  const words = fold(field.value).split(/\s+/).filter(Boolean);
  const byRank = (one, other) => rank(one, words) - rank(other, words);
  const best = lists.flatMap(({ section, heading, total, rows }) => {
    const found = rows.filter(({ text }) => words.every((word) => text.includes(word)));
    found.sort(byRank);
    section.querySelector('ul').replaceChildren(...found.map(({ element }) => element));
    section.hidden = found.length === 0;
    heading.textContent = words.length > 0 ? `${found.length} of ${total}` : total;
    return found.slice(0, 1);
  });
  document.querySelector('#nothing').hidden = best.length > 0;
  return best.sort(byRank)[0]?.element;
}

const lists = [...document.querySelectorAll('.list')].map(listOf);
if (lists.length > 0) {
  field.value = new URLSearchParams(location.search).get('q') ?? '';
  show(lists);
  field.addEventListener('input', () => {
    show(lists);
    history.replaceState(null, '', `?${new URLSearchParams({ q: field.value })}`);
  });
  field.form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (field.value.trim()) show(lists)?.querySelector('a').click();
  });
}

document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === field) return;
  event.preventDefault();
  field.select();
  field.focus();
});
