"""A report open in a real browser, and printed from it."""

import re
from contextlib import contextmanager
from pathlib import Path

from tests.commands import prudens

# What is wrong with the charts as laid out: nothing drawn, or a label cut off or on another.
_FAULTS = """() => [...document.querySelectorAll("svg.chart")].flatMap(chart => {
    const name = chart.parentElement.ariaLabel, frame = chart.getBoundingClientRect(), faults = [];
    const marks = [...chart.querySelectorAll("rect, circle, path")].filter(mark => {
        const box = mark.getBoundingClientRect(), paint = mark.getAttribute("stroke");
        return box.width + box.height > 0 && !["#e9edf0", "#d3d9df", "#8793a0"].includes(paint);
    });
    if (frame.width < 200 || frame.height < 30 || !marks.length) faults.push(`${name}: empty`);
    const tips = [...chart.querySelectorAll(":not(text) > title, [aria-label]")];
    if (!chart.dataset.readings && !tips.some(tip => /\\d/.test(tip.ariaLabel ?? tip.textContent)))
        faults.push(`${name}: no values on hover`);
    const labels = [...chart.querySelectorAll("text")].filter(label => label.textContent)
        .map(label => [label, label.getBoundingClientRect()]);
    labels.forEach(([label, a], n) => {
        if (a.left < frame.left - 2 || a.right > frame.right + 2 || a.top < frame.top - 2
            || a.bottom > frame.bottom + 2) faults.push(`${name}: ${label.textContent} is outside`);
        // The upright box around a slanted label says nothing of its neighbours.
        if (label.hasAttribute("transform")) return;
        for (const [other, b] of labels.slice(0, n))
            if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2)
                faults.push(`${name}: ${label.textContent} is on ${other.textContent}`);
    });
    return faults;
}).concat([...document.querySelectorAll(".frame, .tile, section")]
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .map(box => `too wide: ${box.innerText.slice(0, 40)}`))"""


@contextmanager
def viewing(browser, folder, *arguments):
    """The page, which must draw every chart cleanly, say nothing and fetch nothing."""
    address = Path(prudens(folder, "report", *arguments).ok().out.strip()).as_uri()
    page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.set_default_timeout(300_000)
    events, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: events.append(happened))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    assert page.evaluate(_FAULTS) == []
    assert page.locator("figure:not(:has(svg.chart))").count() == 0
    assert not re.findall(r"\b(?:nan|inf|None|null)\b(?! of| is)", page.inner_text("main"))
    assert (events, set(requests)) == ([], {address})
    page.close()


def printed_pages(page, hidden, paper="A4"):
    """How many pages it prints on, without the parts that a selector names."""
    style = page.add_style_tag(content=f"{hidden} {{ display: none; }}")
    count = len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
    style.evaluate("style => style.remove()")
    return count


def assert_it_fits_the_board(page):
    for paper in ("A4", "Letter"):
        assert printed_pages(page, "section + section, .annex", paper) == 1
        assert 1 < printed_pages(page, ".annex", paper) <= 10
