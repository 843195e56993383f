// Porcupine's own page, in a frame, with what it lacks: a dark theme, names for its lanes and the keyboard.

function showPicture(place, picture) {
  const frame = element('iframe', { title: "Porcupine's picture of the history" });
  frame.addEventListener('load', () => {
    const inner = frame.contentDocument;
    inner.head.append(document.getElementById('picture-style').content.cloneNode(true));
    const followTheme = () => { inner.documentElement.style.colorScheme = getComputedStyle(document.documentElement).colorScheme; };
    document.addEventListener('theme', followTheme);
    followTheme();
    const svg = inner.querySelector('#canvas svg');
    nameLanes(svg, picture.lanes);
    makeFocusable(svg, frame.contentWindow);
    const SCROLLBAR_ROOM = 24;
    frame.style.height = `${svg.getBoundingClientRect().bottom + SCROLLBAR_ROOM}px`;
    keepTooltipInside(inner);
    const failure = svg.querySelector('g:not(.hidden) > .linearization-invalid');
    if (failure) frame.contentWindow.scrollTo(failure.getBoundingClientRect().right - frame.clientWidth * 0.6, 0);
    place.classList.add('ready');
  });
  frame.srcdoc = data.texts.items[picture.program] + picture.rest;
  place.append(frame);
}

// The names take the place of porcupine's numbers, and stay put as the picture scrolls.
function nameLanes(svg, lanes) {
  const names = element('div', { class: 'lanes' });
  svg.querySelectorAll(':scope > g:first-child > text').forEach((number, i) => {
    names.append(element('div', { title: lanes[i] ?? '' }, lanes[i]));
    number.remove();
  });
  svg.before(names);
}

function makeFocusable(svg, view) {
  const texts = svg.querySelectorAll('.history-text');
  svg.querySelectorAll('.target-rect').forEach((target, i) => {
    const point = (type) => {
      const { left, bottom } = target.getBoundingClientRect();
      target.dispatchEvent(new view.MouseEvent(type, { clientX: Math.max(left, 0), clientY: bottom - 14, view }));
    };
    fill(target, { tabindex: 0, role: 'button', 'aria-label': texts[i].textContent }, []);
    target.addEventListener('focus', () => ['mouseover', 'mousemove'].forEach(point));
    target.addEventListener('blur', () => point('mouseout'));
    target.addEventListener('keydown', (event) => event.key === 'Enter' && point('click'));
  });
}

// Porcupine expects a whole window below its tooltip.
function keepTooltipInside(inner) {
  const tooltip = inner.querySelector('.tooltip');
  new MutationObserver(() => {
    const lowest = Math.max(inner.documentElement.clientHeight - tooltip.offsetHeight - 4, 0);
    if (parseFloat(tooltip.style.top) > lowest) tooltip.style.top = `${lowest}px`;
  }).observe(tooltip, { attributeFilter: ['style'] });
}
