package bus

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/masweep/masweep/sweep"
)

// header is a report without its completions. They follow it in the same message, unless Size is set.
type header struct {
	Identity
	ProtocolVersion string
	Number          int64
	Stopping        bool
	Size            int64 // of the whole report, which the coordinator must download from the worker
}

// largestReport is well above the largest solution that may be saved.
const largestReport = 16 << 30

const largestCompletion = largestReport / 4

// Size is about the most bytes that the completion takes in a report.
func (o *Completion) Size() int {
	const fixed, perStep, perNode, perOutput = 400, 40, 9, 24
	size := fixed + len(o.Message) + 2*len(o.Result.Message)
	size += perStep*len(o.Result.History) + perNode*len(o.Result.U.Data)
	for _, v := range o.Result.OutputValues {
		size += perOutput + len(v.Definition)
	}
	return size
}

// EncodedReport is a report that is ready to be sent, as often as it takes.
type EncodedReport struct {
	header header
	data   []byte
	sent   atomic.Int64 // the bytes that the coordinator has acknowledged
}

// encodeReport writes the header, and then each completion. One that the coordinator could never
// accept becomes a failure, so that its job ends.
func encodeReport(h header, completions []Completion) *EncodedReport {
	var data bytes.Buffer
	encoder := gob.NewEncoder(&data)
	_ = encoder.Encode(h) // strings and numbers always encode
	for i := range completions {
		o := &completions[i]
		err := o.check()
		if err == nil && int64(o.Size()) > largestCompletion {
			err = errTooLarge
		}
		if err == nil {
			err = encoder.Encode(o)
		}
		if err != nil {
			_ = encoder.Encode(&Completion{
				Ticket: o.Ticket, Ending: Failed, Reason: sweep.ReasonUndeliverable, Message: fmt.Sprintf("its result cannot be sent: %v", err),
				Result: sweep.Result{Started: o.Result.Started, Finished: o.Result.Finished},
			})
		}
	}
	return &EncodedReport{header: h, data: data.Bytes()}
}

// decodeReport returns a report, or only the size of one that must be downloaded. It checks each
// completion before it reads the next, as an empty one takes a byte on the wire and hundreds in memory.
func decodeReport(from io.Reader) (r Report, size int64, err error) {
	var h header
	decoder := gob.NewDecoder(from)
	err = decoder.Decode(&h)
	r = Report{Identity: h.Identity, ProtocolVersion: h.ProtocolVersion, Number: h.Number, Stopping: h.Stopping}
	switch {
	case err != nil:
		return r, 0, err
	case !validName.MatchString(r.Name) || r.ProtocolVersion != ProtocolVersion():
		return r, 0, errors.New("it is from no worker of this protocol version")
	case h.Size > largestReport:
		return r, 0, errTooLarge
	case h.Size > 0:
		return r, h.Size, nil
	}
	for {
		var o Completion
		err := decoder.Decode(&o)
		if errors.Is(err, io.EOF) && len(r.Completions) > 0 {
			return r, 0, nil
		}
		if err == nil {
			err = o.check()
		}
		if err != nil {
			return r, 0, fmt.Errorf("job %.40q: %w", o.Job, err)
		}
		r.Completions = append(r.Completions, o)
	}
}
