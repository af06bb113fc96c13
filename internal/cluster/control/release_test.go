package control

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestCommandsOfAnotherReleaseAreRefusedWithBothNames(t *testing.T) {
	for _, c := range []struct {
		protocol, release, named string
		status                   int
	}{
		{protocol(), "v9", "", http.StatusNoContent},
		{"control 99", "v9", "v9", http.StatusConflict},
		{"", "", "5a67fdc or earlier", http.StatusConflict},
	} {
		request, answer := httptest.NewRequest(http.MethodPost, commandPath+"live", nil), httptest.NewRecorder()
		request.Header.Set(protocolHeader, c.protocol)
		request.Header.Set(releaseHeader, c.release)
		obey := func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) }
		refuseOtherReleases(http.HandlerFunc(obey))(answer, request)
		text := answer.Body.String()
		namesBoth := strings.Contains(text, c.named) && strings.Contains(text, thisRelease())
		if answer.Code != c.status || c.named != "" && !namesBoth {
			t.Errorf("%+v: got %d, %q", c, answer.Code, text)
		}
	}
}
