//go:build browser

package e2e

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// browser is a tab of headless Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	// Chromium's sandbox does not start as root or in most containers.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.NoSandbox, chromedp.WSURLReadTimeout(patience))
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	ctx, _ = chromedp.NewContext(ctx)
	ctx, cancel := context.WithTimeout(ctx, 2*patience)
	t.Cleanup(cancel)
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 800))
	_, err := chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: `
		window.faults = [];
		addEventListener("error", e => faults.push(e.message ?? e.target.src), true);
		addEventListener("securitypolicyviolation", e => faults.push(e.violatedDirective));`})
	must(t, err)
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// click follows a link or submits a form.
func (b browser) click(selector chromedp.CSS) {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, chromedp.Click(selector))
	must(b.t, err)
}

// await waits until an expression holds in the page.
func (b browser) await(expression string) {
	b.t.Helper()
	eventually(b.t, func() (bool, string) {
		text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("("+expression+") ? '' : document.body.innerText"))
		return err == nil && text == "", fmt.Sprintf("not %s (%v) in:\n%s", expression, err, text)
	})
}

// sees waits for the texts and every picture, and checks that nothing was blocked, broke or overflows,
// on a desktop and on a phone in dark mode.
func (b browser) sees(screenshot string, texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		b.await("document.body.innerText.includes(" + strconv.Quote(text) + ")")
	}
	b.await("[...document.images].every(i => i.complete)")
	b.show(390, "dark")
	b.await("getComputedStyle(document.body).backgroundColor === 'rgb(20, 20, 20)'")
	b.check(screenshot + "-phone")
	b.show(1280, "light")
	b.check(screenshot)
}

func (b browser) show(width int64, colours string) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(width, 800))
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: colours}},
	})
	must(b.t, err)
}

// pageFaults adds to the page's errors any overflow, and any text of a plot that is clipped or under 8 px.
const pageFaults = `faults.concat(document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [],
	[...document.querySelectorAll("figure svg text")].filter(text => {
		const box = text.getBoundingClientRect(), plot = text.ownerSVGElement.getBoundingClientRect();
		const pixels = 10 * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b);
		return box.left < plot.left || box.right > plot.right || box.bottom > plot.bottom || pixels < 8;
	}).map(text => "illegible: " + text.textContent))`

func (b browser) check(screenshot string) {
	b.t.Helper()
	faults, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](pageFaults))
	must(b.t, err)
	if len(faults) > 0 {
		b.t.Errorf("%s: %q", screenshot, faults)
	}
	if dir := os.Getenv("MASWEEP_SCREENSHOTS"); dir != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		must(b.t, err)
		must(b.t, os.WriteFile(filepath.Join(dir, screenshot+".png"), picture, 0o666))
	}
}

func TestBrowser(t *testing.T) {
	s := newStudy(t).with("MASWEEP_TOKEN=open-sesame")
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "0.0.0.0:0").dashboard()
	s.submitNamed(awkwardNames...)
	b := newBrowser(t)

	b.do(chromedp.Navigate(d.url))
	b.sees("login", "Sign in")
	b.do(chromedp.SendKeys(chromedp.CSS("[name=token]"), "open-sesame"))
	b.click("button")
	for i, name := range slices.Backward(awkwardNames) {
		b.click(chromedp.CSS(fmt.Sprintf("section:nth-of-type(%d) h3 a", len(awkwardNames)-i)))
		b.await("document.querySelector('h1').textContent === " + strconv.Quote(name))
		b.sees("name", "Mesh study")
		b.click("nav a")
	}

	// The open page learns of a sweep, which two endless jobs keep running.
	s.write("mixed.yaml", troubledSweep)
	s.run(1, "submit", "mixed.yaml", "--wait")
	slow := fmt.Sprintf("cases: [{problem: gaussian, n: 250, eta: [100001, 100002], max_iterations: %d}, ", endless)
	s.write("mixed.yaml", strings.Replace(troubledSweep, "cases: [", slow, 1))
	s.run(0, "submit", "mixed.yaml")
	b.sees("overview", "1 running", "Running job")
	b.click("h3 a")
	b.sees("running", "Mesh study", "1 queued")
	b.click("#progress li a")
	b.sees("running-job", "Running:")
	b.click("#job li a")
	s.run(0, "cancel")
	b.sees("cancelled", "incomplete", "jobs cancelled")

	b.click("#failures a")
	b.click("#list tbody a")
	b.sees("failed-job", "Attempts")
	b.do(chromedp.Navigate(d.url+"sweep?name=mixed"),
		chromedp.SetValue(chromedp.CSS("select"), "converged"), chromedp.SendKeys(chromedp.CSS("[name=with]"), "n=32 l=4"))
	b.click("button")
	b.await("document.querySelectorAll('#list tbody tr').length === 1")
	b.click("#list tbody a")
	b.sees("job", "Determinant of the Hessian", "History")

	b.click("nav a[href='./sql']")
	b.click("#run")
	b.sees("sql", "20 rows.", awkwardNames[0])

	b.click("nav a")
	d.signal(syscall.SIGTERM).exits(0)
	b.sees("gone", "no longer being refreshed")
}

func TestBrowserShowsTheReport(t *testing.T) {
	s := newStudy(t)
	s.write("s.yaml", `
problems: {a_problem_whose_name_is_too_long_for_one_line_of_a_legend: {f: "1 + x^2", boundary: "(x^2 + y^2)/2"}}
params: {problem: [gaussian, a_problem_whose_name_is_too_long_for_one_line_of_a_legend], cells: [8, 16, 32],
  method: [lscheme, newton], max_iterations: 30}
save_solution: true`)
	s.run(0, "run", "s.yaml")
	s.run(0, "report")
	b := newBrowser(t)
	b.do(chromedp.Navigate("file://" + s.path("report.html")))
	b.sees("report", "Mesh study", "Convergence of u_mean", "slope 2")
}

func TestBrowserShowsEveryColumnOfTheMeshStudy(t *testing.T) {
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	b := newBrowser(t)
	for _, c := range []struct{ name, text, file string }{
		{"exact", "warning", `
problems: {cap: {exact: "-exp(x^2 + y^2)"}}
params: {problem: [cap, oscillating], n: [8, 16, 32], method: newton, max_iterations: [2, 50]}`},
		{"outputs", "verdict", `
problems: {dome: {f: k, boundary: "0"}}
params: {problem: dome, k: [1, 2], cells: [8, 16, 32, 64], method: auto}
outputs: {middle: {at: [0.5, 0.5]}, corner: {at: [0, 0.25], of: uxx}, energy: {integral: ux^2 + uy^2}}`},
		{"transport", "add save_solution", `
problems: {move: {source: 1 + x, target: 1}}
params: {problem: move, cells: [8, 16, 32], scheme: [transport, laguerre]}`},
	} {
		s.write(c.name+".yaml", c.file)
		s.run(0, "submit", c.name+".yaml", "--wait")
		s.run(0, "report", c.name)
		for kind, url := range map[string]string{"report": "file://" + s.path("report.html"), "sweep": d.url + "sweep?name=" + c.name} {
			b.do(chromedp.Navigate(url))
			b.sees(c.name+"-"+kind, "Mesh study", c.text)
			b.await("[...document.querySelectorAll('.meshes .table')].every(t => t.scrollWidth <= t.clientWidth)")
		}
		b.do(chromedp.Navigate(d.url + "sweep?name=" + c.name))
		b.click("#list tbody a")
		b.sees(c.name+"-job", "Configuration", "Convergence")
	}
}
