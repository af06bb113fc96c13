package web

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// ownHost reports whether a Host header names this machine. A page whose own name was made to
// resolve to 127.0.0.1 could otherwise read the dashboard.
func (s *Server) ownHost(header string) bool {
	host := (&url.URL{Host: header}).Hostname()
	return strings.EqualFold(host, "localhost") || strings.EqualFold(host, s.o.Host) || net.ParseIP(host).IsLoopback()
}

// sameOrigin refuses a request, of any method, that a page of another site made the browser send.
func sameOrigin(h handler) handler {
	protection := http.NewCrossOriginProtection()
	return func(w http.ResponseWriter, r *http.Request) error {
		unsafe := *r
		unsafe.Method = http.MethodPost // it lets every GET pass
		if protection.Check(&unsafe) != nil {
			return httpError{http.StatusForbidden, "This request came from another site."}
		}
		return h(w, r)
	}
}

// equal takes the same time wherever its arguments differ, also in length.
func equal(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return hmac.Equal(x[:], y[:])
}

// cookie is derived from the token, and does not reveal it: browsers send a cookie to every port of
// a host, and the token admits workers too. Dashboards with different tokens use different names.
func (s *Server) cookie() *http.Cookie {
	mac := hmac.New(sha256.New, []byte(s.o.Token))
	mac.Write([]byte("masweep dashboard"))
	sum := hex.EncodeToString(mac.Sum(nil))
	return &http.Cookie{Name: "masweep-" + sum[:8], Value: sum[8:], HttpOnly: true, SameSite: http.SameSiteLaxMode}
}

func (s *Server) authorised(next http.Handler) http.Handler {
	if s.o.Token == "" {
		return next
	}
	want := s.cookie()
	return handle(func(w http.ResponseWriter, r *http.Request) error {
		scheme, bearer, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		query := r.URL.Query()
		token := query.Get("token")
		query.Del("token")
		here := link(strings.TrimPrefix(r.URL.Path, "/"), query)
		switch {
		case token != "":
			return s.admit(w, token, here)
		case strings.EqualFold(scheme, "Bearer") && equal(bearer, s.o.Token),
			slices.ContainsFunc(r.CookiesNamed(want.Name), func(c *http.Cookie) bool { return equal(c.Value, want.Value) }):
			next.ServeHTTP(w, r)
			return nil
		}
		return askToken(w, loginPage{Next: here})
	})
}

// returnPages are those to which signing in may lead.
var returnPages = []string{"./sweep", "./job", "./plot", "./sql", "./metrics"}

type loginPage struct {
	Next  string
	Wrong bool
}

func askToken(w http.ResponseWriter, p loginPage) error {
	w.Header().Set("WWW-Authenticate", `Bearer realm="masweep"`)
	return render(w, http.StatusUnauthorized, "login", "Sign in", p)
}

func (s *Server) login(w http.ResponseWriter, r *http.Request) error {
	return s.admit(w, strings.TrimSpace(r.PostFormValue("token")), r.PostFormValue("next"))
}

// admit exchanges the token for a cookie, and redirects to next if that is a page of the dashboard.
func (s *Server) admit(w http.ResponseWriter, token, next string) error {
	if !equal(token, s.o.Token) {
		return askToken(w, loginPage{Next: next, Wrong: true})
	}
	if route, _, _ := strings.Cut(next, "?"); !slices.Contains(returnPages, route) {
		next = "./"
	}
	http.SetCookie(w, s.cookie())
	w.Header().Set("Location", next) // http.Redirect would make it absolute
	w.WriteHeader(http.StatusSeeOther)
	return nil
}
