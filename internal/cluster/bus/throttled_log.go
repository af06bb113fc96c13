package bus

import (
	"fmt"
	"log"
	"sync"
	"time"
)

// throttledLog logs a recurring problem once a minute.
type throttledLog struct {
	log        *log.Logger
	mu         sync.Mutex
	lastLogged map[string]time.Time
}

func (l *throttledLog) printf(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.lastLogged[text]) < time.Minute {
		return
	}
	const mostRemembered = 1000
	if l.lastLogged == nil || len(l.lastLogged) > mostRemembered {
		l.lastLogged = map[string]time.Time{}
	}
	l.lastLogged[text] = time.Now()
	l.log.Print(text)
}

func (l *throttledLog) reset() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lastLogged = nil
}
