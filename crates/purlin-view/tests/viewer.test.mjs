// The viewer, in Chromium. PURLIN is the command to test, and CHROMIUM the browser if it is not "chromium" on PATH.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "purlin-"));
const MARKUP = "<img src=x onerror=console.error(1)></script>";
let browser;

function purlin(...args) {
  const run = spawnSync(process.env.PURLIN ?? join(root, "target/debug/purlin"), args, { cwd: folder, encoding: "utf8" });
  assert.equal(run.status, 0, run.stderr);
}

before(async () => {
  const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(delimiter).map((own) => join(own, "chromium")).find(existsSync);
  assert.ok(executablePath, "Chromium is needed");
  browser = await chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader", "--disable-background-networking"] });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Opens a page, lets `check` use it, and asserts that it wrote no error and asked for nothing else. */
async function withPage(file, check) {
  const [page, url, faults] = [await browser.newPage({ viewport: { width: 1200, height: 800 } }), pathToFileURL(join(folder, file)).href, []];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  const settled = () => page.waitForFunction(() => !window.viewer.pending && !window.viewer.camera.flight);
  const at = (point) => settled().then(() => page.evaluate((own) => window.viewer.onScreen(own), point));
  const click = async (point) => {
    await page.mouse.click(...(await at(point)));
    return (await page.isVisible("#properties")) ? (await page.innerText("#properties")).replace(/\s+/g, " ") : null;
  };
  await check({ page, at, click });
  await page.close();
  assert.deepEqual(faults, []);
}

test("a click on a member shows it, and a click on a finding flies to it", async () => {
  writeFileSync(join(folder, "rename.ron"), `[Rename(element: "C1", to: "${MARKUP}")]`);
  purlin("edit", join(root, "assets/building.ron"), "rename.ron", "-o", "building.ron");
  purlin("view", "building.ron", "-o", "building.html");
  await withPage("building.html", async ({ page, at, click }) => {
    assert.match(await click([3, 0, 3.5]), /^B1 CurveMember Class Beam .* Length 12 m/);
    assert.ok((await click([0, 0, 1])).startsWith(`${MARKUP} CurveMember`));
    assert.match(await click([3, 2.5, 7]), /SurfaceMember .* Area 60 m²/);

    const finding = page.locator("#findings button", { hasText: "not-connected" }).first();
    const { at: place, message } = JSON.parse(await page.textContent("#data")).findings.find((own) => own.code === "not-connected");
    const [before, point] = [await page.evaluate(() => window.viewer.camera.pixel), [place[0] + 6, place[1] + 2.5, place[2] + 3.5]];
    assert.equal(await finding.locator("span").innerText(), message);
    await finding.click();
    const [x, y] = await at(point);
    assert.ok(Math.hypot(x - 750, y - 400) < 1 && (await page.evaluate(() => window.viewer.camera.pixel)) < before / 2);
    assert.ok(message.includes(await page.innerText("#properties h2")) && (await page.isVisible("#marker")));
  });
});

test("orbit, pan, zoom and fit move the picture, and a storey hides the rest", async () => {
  purlin("view", join(root, "assets/building.ron"), "-o", "plain.html");
  await withPage("plain.html", async ({ page, at, click }) => {
    const start = await at([0, 0, 0]);
    const drag = async (button) => {
      await page.mouse.move(400, 700);
      await page.mouse.down({ button });
      await page.mouse.move(450, 680);
      await page.mouse.up({ button });
      return at([0, 0, 0]);
    };
    const panned = await drag("right");
    assert.ok(Math.hypot(panned[0] - start[0] - 50, panned[1] - start[1] + 20) < 0.01);
    await page.mouse.wheel(0, -400);
    await page.waitForFunction((own) => window.viewer.onScreen([0, 0, 0])[0] !== own[0], panned);
    await page.keyboard.press("f");
    assert.ok(Math.hypot(...(await at([0, 0, 0])).map((own, axis) => own - start[axis])) < 0.01);
    assert.ok(Math.abs((await drag("left"))[0] - start[0]) > 5);

    await page.click("text=Plan");
    await page.selectOption("#storey", { index: 2 });
    assert.match(await click([3, 2.5, 3.5]), /Area 55.5 m²/);
    assert.equal(await click([9.5, 3.75, 3.5]), null);
  });
});

test("results are shown for a case, with the member's own figures", async () => {
  writeFileSync(join(folder, "beam.rhai"), `
    add("Material", #{name: "M", elastic_modulus: 30.GPa, poisson_ratio: 0.2});
    add("MaterialProfile", #{name: "P", material: "M", profile: #{shape: #{Rectangle: #{depth: 0.4, width: 0.2}}}});
    let beam = add_member([[0, 0, 0], [6, 0, 0]], #{section: "P"});
    add_support([0, 0, 0], #{fixities: HINGED});
    add_support([6, 0, 0], #{fixities: HINGED});
    add("CurveLoad", #{case: add("LoadCase", #{name: "Live"}), host: beam, value: #{Uniform: #{force: [0, 0, -10.kN]}}});`);
  purlin("run", "beam.rhai", "-o", "beam.ron");
  purlin("solve", "beam.ron", "-o", "beam.html");
  await withPage("beam.html", async ({ page, click }) => {
    // 5 q L⁴ / 384 E I, and q L² / 8.
    assert.equal(await page.innerText("#legend"), "Largest movement 5.273 mm");
    await page.selectOption("#result", "M about S");
    assert.match(await page.innerText("#legend"), /^M about S from -45.0 to 0.000 kNm/);
    assert.match(await click([2, 0, 0]), /Results under Live .* V along T -30.0 to 30.0 kN/);
    await page.selectOption("#result", "Loads");
    assert.equal(await page.isVisible("#legend"), false);
  });
});
