//go:build browser

package e2e

import (
	"testing"

	"github.com/chromedp/chromedp"
)

// flagsInSight holds if a page has a doubtful verdict, and all its flags lie within the window.
const flagsInSight = `document.querySelector('.meshes .flagged') &&
	[...document.querySelectorAll('.meshes td.flag:not(:empty)')].every(cell => {
		const text = document.createRange();
		text.selectNodeContents(cell);
		const box = text.getBoundingClientRect(), frame = cell.closest('.table').getBoundingClientRect();
		return box.width > 0 && box.left >= frame.left && box.right <= frame.right;
	})`

func TestBrowserShowsEveryVerdictOnAPhone(t *testing.T) {
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	s.write("dome.yaml", `
problems: {dome: {f: "1", boundary: "0"}}
params: {problem: dome, cells: [8, 12, 16], method: auto}
outputs: {an_output_whose_name_is_wider_than_a_phone: {at: [0.5, 0.5]}}`)
	s.run(0, "submit", "dome.yaml", "--wait")
	s.run(0, "report")
	b := newBrowser(t)
	for _, url := range []string{"file://" + s.path("report.html"), d.url + "sweep?name=dome"} {
		b.do(chromedp.Navigate(url))
		b.show(360, "light")
		b.await(flagsInSight)
		b.await("[...document.querySelectorAll('.meshes .table')].map(t => t.scrollLeft = t.scrollWidth) && " + flagsInSight)
	}
}
