package coordinator

import (
	"crypto/x509"
	"os"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/cluster/bus"
)

func TestInvitationNamesAnAddressThatWorks(t *testing.T) {
	t.Parallel()
	host, err := os.Hostname()
	if err != nil {
		t.Fatal(err)
	}
	certificate := &x509.Certificate{DNSNames: []string{"localhost", "*.example.org", "login.example.org"}}
	for _, c := range []struct {
		listen      string
		certificate *x509.Certificate
		want        string
	}{
		{":0", nil, "(copy the token file there):\n  worker --nats nats://" + host + ":7 --token-file /t"},
		{"0.0.0.0:0", nil, "nats://" + host + ":7"},
		{"[::1]:0", nil, "on this machine:\n  worker --nats 'nats://[::1]:7'"},
		{"192.0.2.1:0", certificate, "a private one:\n  worker --nats tls://login.example.org:7"},
		{"a.example.org:0", certificate, "tls://a.example.org:7"},
		{"127.0.0.1:0", certificate, "tls://localhost:7"},
	} {
		got := joinInstructions(Options{Listen: c.listen, NATS: bus.Access{TokenFile: "/t"}}, 7, c.certificate)
		if !strings.Contains(got, c.want) {
			t.Errorf("--listen %s prints %q, want %q in it", c.listen, got, c.want)
		}
	}
}
