"""Opens a report in headless Chromium and reads back what it drew."""

import html
import json
import os
import re
import subprocess
from urllib.parse import urlencode

from tests.support import need_program

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1400,900 --virtual-time-budget=60000 --dump-dom"
)
# Before the page's own scripts. Each step sets filters as a user does, and then notes every chart.
_PROBE = """<script>
const probe = {errors: [], views: []};
addEventListener("error", (event) => probe.errors.push(event.message));
addEventListener("unhandledrejection", (event) => probe.errors.push(String(event.reason.stack)));
addEventListener("securitypolicyviolation", (event) => probe.errors.push(`blocked ${event.blockedURI}`));
addEventListener("load", async () => {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
  const settled = async () => { do await pause(); while (!document.body.dataset.drawn && !probe.errors.length); };
  const texts = (root, selector) => [...root.querySelectorAll(selector)].map((found) => found.textContent);
  for (const step of STEPS) {
    await settled();
    for (const [id, value] of Object.entries(step)) {
      const select = document.getElementById(id);
      select.value = value;
      select.dispatchEvent(new Event("change"));
      await settled();
    }
    document.querySelectorAll("details").forEach((details) => (details.open = true));
    await pause();
    probe.views.push(Object.fromEntries([...document.querySelectorAll(".card")].map((card) => [
      card.querySelector("h3").textContent,
      {traces: card.querySelector(".plot")?.data ?? [], drawn: texts(card, "svg text"),
       words: texts(card, "p").join(" "), table: [...card.querySelectorAll("tr")].map((row) => texts(row, "th, td"))},
    ])));
  }
  probe.header = document.querySelector("header").innerText;
  probe.foreign = [...document.querySelectorAll("body img, body marquee, .plot a:not(.modebar-btn)")].length;
  probe.ran = window.ran ?? null;
  const found = Object.assign(document.createElement("pre"), {id: "probe", textContent: JSON.stringify(probe)});
  document.body.replaceChildren(found);
});
</script>"""


def look(page, *steps, address=None):
    """`views` holds, for each step (a dict of filters), the charts by title."""
    need_program("chromium")
    probed = page.with_name("probed.html")
    probe = _PROBE.replace("STEPS", json.dumps(steps or [{}]).replace("<", "\\u003c"))
    probed.write_text(page.read_text("utf-8").replace("</head>", probe + "</head>", 1), "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={page.parent / 'profile'}"
    command = ["chromium", *_FLAGS.split(), *as_root, profile, f"{probed.as_uri()}#{urlencode(address or {})}"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    found = re.search('<pre id="probe">(.*)</pre>', done.stdout, re.DOTALL)
    assert found, done.stderr[-2000:]
    seen = json.loads(html.unescape(found[1]))
    assert seen["errors"] == []
    return seen


def values(chart, axis="y"):
    return {trace["name"]: trace[axis] for trace in chart["traces"]}
