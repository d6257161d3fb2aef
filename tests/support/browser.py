"""Opening a report in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars --enable-logging=stderr"
)
# The share of each canvas that is painted in colour, which the grey frame is not.
_COLOURED = """
const coloured = [...document.querySelectorAll("canvas")].map((canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let k = 0; k < data.length; k += 4) {
    count += data[k + 3] > 99 && Math.abs(data[k] - data[k + 2]) > 70;
  }
  return (4 * count) / data.length;
});
"""


def run_chromium(page, *options):
    """Return what Chromium prints, after checking that the page logged no error."""
    command = [CHROMIUM, *_FLAGS.split(), f"--user-data-dir={page.parent / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium refuses to start as root without it
    done = subprocess.run(
        [*command, *options, page.as_uri()], capture_output=True, text=True, timeout=120, check=True
    )
    logged = [line for line in done.stderr.splitlines() if "CONSOLE" in line]
    assert not [line for line in logged if "willReadFrequently" not in line]
    return done.stdout


def probe(page, script="return null;"):
    """Open a copy of a report and run the body of a function in it.

    Returns how much of each chart is coloured, and what the script returned.
    """
    source = f"{_COLOURED} const answer = (() => {{ {script} }})();"
    source += "document.body.dataset.probe = JSON.stringify([coloured, answer]);"
    # The page's own script stays under its policy; the probe gets a nonce.
    text = page.read_text(encoding="utf-8").replace("script-src ", "script-src 'nonce-probe' ", 1)
    copy = page.with_name("probed.html")
    addition = f'<script nonce="probe">{source}</script></body>'
    copy.write_text(text.replace("</body>", addition), encoding="utf-8")
    dom = run_chromium(copy, "--window-size=1200,900", "--dump-dom")
    return json.loads(html.unescape(re.search(r'data-probe="([^"]*)"', dom)[1]))
