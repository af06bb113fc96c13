package bus

import (
	"strings"
	"testing"
)

func TestURLIsShownWithoutSecrets(t *testing.T) {
	for url, want := range map[string]string{
		"a:4222":                             "a:4222",
		"tls://[::1]:4222, nats://b":         "tls://[::1]:4222, nats://b",
		"hush@a":                             "a",
		"nats://me:hush@hush@a:1":            "nats://a:1",
		"nats://me:hush%2F@a,tls://hush@b:2": "nats://a,tls://b:2",
	} {
		if a := (Access{URL: url}); a.Check() != nil || a.String() != want {
			t.Errorf("%s is shown as %s (%v), want %s", url, a, a.Check(), want)
		}
	}
}

func TestBadURLIsRefusedWithoutItsSecret(t *testing.T) {
	for _, url := range []string{
		",", "nats://:4222", "nats://a:70000", "nats://a:b", "http://a",
		"nats://hush/x@a", "nats://hush,x@a", "nats://me:hush#x@a", "nats://me:hush?x@a",
		"nats://x@hush/x@a", "nats://me:hush%@a", "nats://hush@a:b",
	} {
		if a := (Access{URL: url}); a.Check() == nil || strings.Contains(a.Check().Error()+a.String(), "hush") {
			t.Errorf("%s is shown as %s, with error %v", url, a, a.Check())
		}
	}
}

func TestServerVersions(t *testing.T) {
	for version, accepted := range map[string]bool{"1.14.0": false, "2.9.25": false, "2.10.27": true, "2.12.0-RC.1": true, "3.0.0": true} {
		if err := checkServerVersion(version); (err == nil) != accepted {
			t.Errorf("%s: %v", version, err)
		}
	}
}
