"""The page of `graphalg explain`, in headless Chromium. Both are taken from the path."""

import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
GRAPH = ROOT / "examples" / "miserables.csv"
ALGORITHMS = sorted(path.stem for path in (ROOT / "algorithms").glob("*.gr"))
ROADS = "1 2 4\n2 3 -1\n3 1 5\n3 4 1\n"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def explain(browser, tmp_path):
    """Opens the page of a command. Any message on its console, dialog or request fails the test."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    complaints = []
    file = tmp_path / "page.html"
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or complaints.append(request.url))

    def open_page(*arguments, status=0):
        done = subprocess.run(["graphalg", "explain", *arguments, "-o", file], capture_output=True, check=False)
        assert done.returncode == status, done.stderr
        page.goto(file.as_uri())
        return page

    yield open_page
    page.close()
    assert complaints == []


def arguments_of(algorithm, folder):
    """Some for its parameters that have no default."""
    listed = subprocess.run(["graphalg", "list"], capture_output=True, text=True, check=True).stdout
    row = next(line for line in listed.splitlines() if line.startswith(f"{algorithm} "))
    parameters = row.removeprefix(algorithm).strip().split("  ")[0].split()
    communities = folder / "communities.tsv"
    if "communities" in parameters:
        subprocess.run(["graphalg", "run", "louvain", GRAPH, "-o", communities], check=True)
    values = {"graph": GRAPH, "source": "Myriel", "communities": communities}
    return [f"{name}={values[name]}" for name in parameters if "=" not in name]


def source_line(page, text):
    return page.locator("#source .line", has_text=text).first


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_has_a_page_with_a_run_and_without(algorithm, explain, tmp_path):
    page = explain(algorithm)
    assert page.locator("#times").is_hidden()
    assert "kernel.func" in page.inner_text("#ir")

    # Only as it is listed does the graph have no cycle.
    directions = [] if algorithm == "levels" else ["--undirected"]
    page = explain(algorithm, *arguments_of(algorithm, tmp_path), *directions)
    assert page.locator("#times .row").count() > 0
    assert page.locator("#rules h3").count() == 1
    listings = page.evaluate("""() => [...document.querySelectorAll("#passes button")].map((button) => {
        button.click();
        return document.querySelector("#ir").textContent;
    })""")
    assert len(listings) == 18
    assert all(".func @" in listing for listing in listings)

    page.locator("#times .row").first.hover()
    assert page.locator("#ir .lit").count() > 0
    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_pointing_at_a_line_lights_its_ops_and_an_op_its_line(explain):
    page = explain("sssp")
    page.get_by_role("button", name="source").click()
    source_line(page, "distance += distance * graph").hover()
    lit = page.locator("#ir .lit").all_inner_texts()
    assert any("graphalg.matmul" in line for line in lit)
    assert not any("graphalg.for" in line for line in lit)

    page.locator("#ir .line", has_text="graphalg.for").hover()
    assert "for round in graph.nrows" in page.inner_text("#source .lit")
    page.locator("h1").hover()
    assert page.locator(".lit").count() == 0


def test_a_line_that_is_clicked_stays_lit_from_pass_to_pass(explain):
    page = explain("sssp")
    source_line(page, "for round in").click()
    page.get_by_role("button", name="plan").click()
    assert any("kernel.closure" in line for line in page.locator("#ir .lit").all_inner_texts())


def test_a_pass_shows_what_it_changed(explain):
    page = explain("sssp")
    assert not page.locator("#ir .removed").first.is_visible()
    page.get_by_role("button", name="fixpoint").click()
    [added] = page.locator("#ir .added").all_inner_texts()
    assert "dec.for over=n fixpoint" in added
    assert page.locator("#ir .removed").is_visible()
    page.get_by_role("button", name="survivors").click()
    assert "changed nothing" in page.inner_text("#stage-note")
    assert page.locator("#ir .added, #ir .removed").count() == 0


def test_a_run_shows_its_fallback_and_a_bar_for_each_round(explain, tmp_path):
    (tmp_path / "roads.txt").write_text(ROADS)
    page = explain("sssp", tmp_path / "roads.txt", "source=1")
    assert "a negative weight, -1.0" in page.inner_text("#remarks")
    assert "line 5: 4 rounds" in page.inner_text("figcaption")
    assert page.locator(".chart > div").count() == 4


def test_the_rules_lead_from_the_written_formula_to_the_chosen_one(explain, tmp_path):
    program = tmp_path / "walks.gr"
    program.write_text("func F(A: Matrix<n, n, int>, v: Vector<n, int>) -> Vector<n, int> { return A * A * A * v; }")
    page = explain(program)
    assert page.locator("#rules > .row code").all_inner_texts() == ["((A * A) * A) * v", "→ A * (A * (A * v))"]
    page.click("#rules summary")
    assert "associate-right" in page.inner_text("#rules details")


def test_the_users_text_stays_text(explain, tmp_path):
    markup = "</script><img src=x onerror=alert(1)><!--"
    program = tmp_path / "<img src=x onerror=alert(2)>.gr"
    program.write_text(f'// {markup}\nfunc F(k: int) -> int {{\n if k > 0 {{ error("{markup}"); }}\n return k;\n}}')
    page = explain(program, "k=1", status=1)
    assert page.locator("img").count() == 0
    assert program.name in page.inner_text("h1")
    for part in ["#source", "#ir", "#failure"]:
        assert markup in page.inner_text(part)
