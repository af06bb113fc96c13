package e2e

import (
	"bufio"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/masweep/masweep/store"
)

const (
	rightSecret = "opensesame"
	wrongSecret = "openbarley"
	refusal     = "refused authorization"
)

// accessStudy has a sweep of two quick jobs in pair.yaml.
func accessStudy(t *testing.T) *study {
	s := newStudy(t)
	s.write("pair.yaml", "params: {n: [9, 10]}")
	return s
}

// keepsSecrets checks what processes printed, and the database's files.
func (s *study) keepsSecrets(secret string, processes ...*process) {
	s.t.Helper()
	texts := map[string]string{}
	for _, p := range processes {
		texts[fmt.Sprint("the output of ", p.cmd.Args)] += p.text()
	}
	for _, suffix := range []string{"", "-wal", ".lock"} {
		data, _ := os.ReadFile(s.path(s.db + suffix)) // not all of them exist
		texts[s.db+suffix] = string(data)
	}
	for name, text := range texts {
		if strings.Contains(text, secret) || strings.Contains(text, wrongSecret) {
			s.t.Errorf("a secret is in %s", name)
		}
	}
}

// joinAsPrinted pastes a coordinator's command for workers into a shell in another folder.
func (s *study) joinAsPrinted(coordinator *process) *process {
	s.t.Helper()
	_, err := programs["worker"]()
	must(s.t, err)
	command := coordinator.says(`(?m)^  (worker --nats .*)\n`)
	return s.with("PATH="+bin+":"+os.Getenv("PATH")).start("sh", "-c", "cd / && exec "+command)
}

// certify writes NAME.pem and NAME.key: a certificate for the hosts, signed by the authority in
// NAME-ca.pem or else by itself.
func (s *study) certify(name string, selfSigned bool, lifetime time.Duration, hosts ...string) {
	s.t.Helper()
	save := func(file, kind string, der []byte, err error) {
		must(s.t, err)
		s.write(file, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	public, private, err := ed25519.GenerateKey(nil)
	must(s.t, err)
	leaf := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().Add(-24 * time.Hour), NotAfter: time.Now().Add(lifetime),
	}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			leaf.IPAddresses = append(leaf.IPAddresses, ip)
		} else {
			leaf.DNSNames = append(leaf.DNSNames, host)
		}
	}
	issuer, issuerKey := leaf, private
	if !selfSigned {
		_, issuerKey, err = ed25519.GenerateKey(nil)
		must(s.t, err)
		issuer = &x509.Certificate{
			Subject: pkix.Name{CommonName: name + " authority"}, NotBefore: leaf.NotBefore, NotAfter: time.Now().Add(time.Hour),
			IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
		}
		der, err := x509.CreateCertificate(rand.Reader, issuer, issuer, issuerKey.Public(), issuerKey)
		save(name+"-ca.pem", "CERTIFICATE", der, err)
	}
	der, err := x509.CreateCertificate(rand.Reader, leaf, issuer, public, issuerKey)
	save(name+".pem", "CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(private)
	save(name+".key", "PRIVATE KEY", der, err)
}

// firstReply speaks the NATS protocol by hand. It returns the line that answers a subscription to
// everything, and what follows until the server hangs up or, after a message, nothing.
func firstReply(t *testing.T, url, greeting string) (reply, rest string) {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(url, "nats://"))
	must(t, err)
	defer conn.Close()
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	lines := bufio.NewReader(conn)
	_, err = lines.ReadString('\n') // INFO
	must(t, err)
	_, err = io.WriteString(conn, greeting+"SUB > 1\r\nPUB masweep.hello 0\r\n\r\n")
	must(t, err)
	for reply = "PING"; strings.HasPrefix(reply, "PING"); {
		reply, err = lines.ReadString('\n')
		must(t, err)
	}
	if !strings.HasPrefix(reply, "MSG") {
		data, _ := io.ReadAll(lines) // a reset ends it as well
		rest = string(data)
	}
	return reply, rest
}

func TestEmbeddedServerNeedsItsToken(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	s.db = "it's a.db"
	c := s.start("coordinator", "run", "pair.yaml", "--db", s.db, "--listen", "127.0.0.1:0", "--cores", "0", "--pool", "my pool")
	url := serverURL(c)
	data, err := os.ReadFile(s.path(s.db + ".token"))
	must(t, err)
	token := strings.TrimSpace(string(data))
	ownerOnly(t, s.path(s.db+".token"))

	connect := func(token string) string {
		return fmt.Sprintf("CONNECT {\"verbose\":false,\"auth_token\":%q}\r\n", token)
	}
	for _, greeting := range []string{"", connect(""), connect(wrongSecret)} {
		if reply, rest := firstReply(t, url, greeting); !strings.HasPrefix(reply, "-ERR 'Auth") || rest != "" {
			t.Errorf("after %q the server sent %q and %q", greeting, reply, rest)
		}
	}
	if reply, _ := firstReply(t, url, connect(token)); !strings.HasPrefix(reply, "MSG") {
		t.Errorf("with the token the server sent %q", reply)
	}

	missing := s.start("worker", "--nats", url, "--pool", "my pool")
	wrong := s.with("MASWEEP_TOKEN="+wrongSecret).start("worker", "--nats", url, "--pool", "my pool")
	missing.exits(1).says(refusal)
	wrong.exits(1).says(refusal)
	s.expect("select count(*) from attempts", "0")

	w := s.joinAsPrinted(c)
	c.exits(0)
	s.doneOnce(2)
	s.keepsSecrets(token, c, w, wrong)
}

func TestEmbeddedServerOverTLS(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	s.certify("server", false, time.Hour, "127.0.0.1")
	s.certify("other", false, time.Hour, "127.0.0.1")
	s.write("token", rightSecret+"\n")
	c := s.start("coordinator", "run", "pair.yaml", "--listen", "127.0.0.1:0", "--cores", "0", "--token-file", "token",
		"--tls-cert", "server.pem", "--tls-key", "server.key", "--tls-ca", "server-ca.pem")
	port := c.says(`tls://127.0.0.1:(\d+)`)
	for _, mistake := range [][]string{
		{"not trusted.*--tls-ca", "--nats", "tls://127.0.0.1:" + port},
		{"not trusted.*--tls-ca", "--nats", "nats://127.0.0.1:" + port},
		{"not trusted.*--tls-ca", "--nats", "tls://127.0.0.1:" + port, "--tls-ca", "other-ca.pem"},
		{"for another host.*localhost", "--nats", "tls://localhost:" + port, "--tls-ca", "server-ca.pem"},
	} {
		s.start("worker", append(mistake[1:], "--token-file", "token")...).exits(1).says(mistake[0])
	}
	s.start("worker", "--nats", "tls://127.0.0.1:"+port, "--tls-ca", "server-ca.pem").exits(1).says(refusal)
	w := s.joinAsPrinted(c)
	c.exits(0)
	s.doneOnce(2)
	s.keepsSecrets(rightSecret, c, w)
}

func TestSelfSignedCertificateThatExpires(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	address := "127.0.0.1:" + s.freePort()
	serve := func(name string) *process {
		return s.start("coordinator", "serve", "--listen", address, "--tls-cert", name+".pem", "--tls-key", name+".key")
	}
	s.certify("good", true, time.Hour, "localhost")
	s.certify("expired", true, -time.Hour, "localhost")
	c := serve("good")
	w := s.joinAsPrinted(c)
	w.says("serves coordinator")
	c.signal(syscall.SIGTERM).exits(0)

	c = serve("expired")
	s.joinAsPrinted(c).exits(1).says("not valid.*expired")
	w.says("not valid.*expired.*trying again")
	c.signal(syscall.SIGTERM).exits(0)

	serve("good").says("serving")
	s.run(0, "submit", "pair.yaml", "--wait")
	s.doneOnce(2)
}

func TestBadAccessFlagsAreUsageErrors(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	s.certify("a", false, time.Hour, "127.0.0.1")
	s.certify("b", false, time.Hour, "127.0.0.1")
	s.write("token", rightSecret)
	s.write("empty", "\n")
	url := "nats://127.0.0.1:" + s.freePort()
	for _, mistake := range [][]string{
		{"--tls-ca: token holds no certificate", "worker", "--nats", url, "--tls-ca", "token"},
		{"--tls-ca: .*no such file", "worker", "--nats", url, "--tls-ca", "absent"},
		{"--creds: token is not a NATS credentials file", "worker", "--nats", url, "--creds", "token"},
		{"--token-file: empty is empty", "worker", "--nats", url, "--token-file", "empty"},
		{"several lines", "worker", "--nats", url, "--token-file", "a.key"},
		{"is not a NATS URL", "worker", "--nats", strings.Replace(url, "nats", "http", 1)},
		{"percent-encoded", "worker", "--nats", strings.Replace(url, "//", "//me:"+rightSecret+"/x@", 1)},
		{"does not match", "coordinator", "serve", "--listen", "127.0.0.1:0", "--tls-cert", "a.pem", "--tls-key", "b.key"},
		{"--tls-key token must be", "coordinator", "serve", "--listen", "127.0.0.1:0", "--tls-cert", "a.pem", "--tls-key", "token"},
		{"absent: no such file", "coordinator", "serve", "--listen", "127.0.0.1:0", "--tls-cert", "absent", "--tls-key", "a.key"},
		{"go together", "coordinator", "serve", "--listen", "127.0.0.1:0", "--tls-cert", "a.pem"},
		{"--tls-ca needs", "coordinator", "serve", "--listen", "127.0.0.1:0", "--tls-ca", "a-ca.pem"},
	} {
		p := s.start(mistake[1], mistake[2:]...).exits(2)
		p.says(mistake[0])
		s.keepsSecrets(rightSecret, p)
	}
}

// solvesThrough runs pair.yaml on a remote worker, giving both programs the same flags.
func (s *study) solvesThrough(flags ...string) (coordinator, worker *process) {
	s.t.Helper()
	worker = s.start("worker", flags...)
	coordinator = s.run(0, append([]string{"run", "pair.yaml", "--cores", "0"}, flags...)...)
	s.doneOnce(2)
	return coordinator, worker
}

// bothFail checks that a worker and a coordinator each give up and say why.
func (s *study) bothFail(pattern string, flags ...string) {
	s.t.Helper()
	for _, p := range []*process{s.start("worker", flags...), s.start("coordinator", append([]string{"run", "pair.yaml"}, flags...)...)} {
		p.exits(1).says(pattern)
		s.keepsSecrets(rightSecret, p)
	}
}

func TestExternalServerWithToken(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	b := s.newBroker("--auth", rightSecret).up()
	right := s.with("MASWEEP_TOKEN=" + rightSecret)
	s.bothFail(refusal, "--nats", b.url)
	s.with("MASWEEP_TOKEN="+wrongSecret).bothFail(refusal, "--nats", b.url)
	s.with("MASWEEP_TOKEN="+wrongSecret).start("coordinator", "serve", "--nats", b.url).exits(1).says(refusal)
	right.bothFail("does not offer TLS", "--nats", strings.Replace(b.url, "nats", "tls", 1))
	c, w := right.solvesThrough("--nats", b.url)
	s.keepsSecrets(rightSecret, c, w)
}

func TestSecretInURL(t *testing.T) {
	t.Parallel()
	for user, server := range map[string][]string{"": {"--auth", rightSecret}, "me:": {"--user", "me", "--pass", rightSecret}} {
		s := accessStudy(t)
		b := s.newBroker(server...).up()
		url := func(secret string) string { return strings.Replace(b.url, "//", "//"+user+secret+"@", 1) }
		s.bothFail(`(?s)warning: .* ps; .*MASWEEP_NATS.*in the URL is wrong`, "--nats", url(wrongSecret))
		c, w := s.with("MASWEEP_NATS=" + url(rightSecret)).solvesThrough()
		b.kill()
		w.says("no connection to NATS at " + b.url)
		s.keepsSecrets(rightSecret, c, w)
		if strings.Contains(c.text()+w.text(), "warning") {
			t.Error("a warning, though the secret is in no argument")
		}
	}
}

// operatorMode writes a server's operator.conf, with user.creds that it accepts and
// outsider.creds that it does not. It returns the user's seed.
func (s *study) operatorMode() string {
	s.t.Helper()
	key := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		pair, err := create()
		must(s.t, err)
		public, err := pair.PublicKey()
		must(s.t, err)
		return pair, public
	}
	sign := func(claims jwt.Claims, by nkeys.KeyPair) string {
		text, err := claims.Encode(by)
		must(s.t, err)
		return text
	}
	credentials := func(file string, account nkeys.KeyPair) string {
		user, id := key(nkeys.CreateUser)
		seed, err := user.Seed()
		must(s.t, err)
		text, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(id), account), seed)
		must(s.t, err)
		s.write(file, string(text))
		return string(seed)
	}
	operator, operatorID := key(nkeys.CreateOperator)
	_, systemID := key(nkeys.CreateAccount)
	account, accountID := key(nkeys.CreateAccount)
	outsider, _ := key(nkeys.CreateAccount)
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: jwt.NoLimit, Streams: jwt.NoLimit, Consumer: jwt.NoLimit}
	s.write("operator.conf", fmt.Sprintf("operator: %q\nsystem_account: %q\nresolver: MEMORY\nresolver_preload: {%q: %q, %q: %q}\n",
		sign(jwt.NewOperatorClaims(operatorID), operator), systemID,
		systemID, sign(jwt.NewAccountClaims(systemID), operator), accountID, sign(claims, operator)))
	credentials("outsider.creds", outsider)
	return credentials("user.creds", account)
}

func TestExternalServerWithCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	seed := s.operatorMode()
	s.certify("server", false, time.Hour, "127.0.0.1")
	b := s.newBroker("-c", "operator.conf", "--tls", "--tlscert", "server.pem", "--tlskey", "server.key").up()
	s.bothFail("not trusted", "--nats", b.url, "--creds", "user.creds")
	s.bothFail(refusal, "--nats", b.url, "--tls-ca", "server-ca.pem", "--creds", "outsider.creds")
	c, w := s.solvesThrough("--nats", b.url, "--tls-ca", "server-ca.pem", "--creds", "user.creds")
	s.keepsSecrets(seed, c, w)
}

func ownerOnly(t *testing.T, path string) {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	if info.Mode().Perm()&0o077 != 0 {
		t.Errorf("%s has mode %v", path, info.Mode())
	}
}

// internetSockets counts the process's own TCP and UDP sockets.
func (p *process) internetSockets() (count int) {
	p.t.Helper()
	root := fmt.Sprintf("/proc/%d/", p.cmd.Process.Pid)
	descriptors, err := filepath.Glob(root + "fd/*")
	must(p.t, err)
	own := map[string]bool{}
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor) // it may have been closed
		own[target] = true
	}
	const inodeField = 9
	for _, protocol := range []string{"tcp", "tcp6", "udp", "udp6"} {
		sockets, _ := os.ReadFile(root + "net/" + protocol) // there may be no IPv6
		for line := range strings.Lines(string(sockets)) {
			if fields := strings.Fields(line); len(fields) > inodeField && own["socket:["+fields[inodeField]+"]"] {
				count++
			}
		}
	}
	return count
}

func TestOnlyAnOwnersSocketIsOpenByDefault(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("reads /proc")
	}
	t.Parallel()
	s := accessStudy(t)
	program, err := programs["coordinator"]()
	must(t, err)
	c := s.start("sh", "-c", `umask 0 && exec "$0" serve --cores 1`, program)
	c.says("serving")
	s.run(0, "submit", "pair.yaml", "--wait")
	if n := c.internetSockets(); n != 0 {
		t.Errorf("%d sockets are open", n)
	}
	dir := store.Advertised(s.path(s.db))
	ownerOnly(t, dir)
	ownerOnly(t, filepath.Join(dir, "control"))
	c.signal(syscall.SIGTERM).exits(0)
	if _, err := os.Stat(dir); !os.IsNotExist(err) {
		t.Errorf("%s is left behind: %v", dir, err)
	}

	c = s.start("sh", "-c", `umask 0 && exec "$0" serve --listen 127.0.0.1:0`, program)
	c.says("serving")
	if n := c.internetSockets(); n != 1 {
		t.Errorf("--listen opens %d sockets, want 1", n)
	}
	ownerOnly(t, s.path(s.db+".token"))
	c.signal(syscall.SIGTERM).exits(0)
	must(t, os.Chmod(s.path(s.db+".token"), 0o644))
	s.run(1, "serve", "--listen", "127.0.0.1:0").says("only its owner can read; delete it")
}
