package testenv

import (
	"bytes"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// Proxy stands in front of the S3 server. It counts requests, and misbehaves when told to.
type Proxy struct {
	env []string

	mu       sync.Mutex
	rules    []*Rule
	requests []*counted
}

// StartProxy starts a proxy that passes everything on. A server may have several, such as one for each worker.
func (s *S3) StartProxy() *Proxy {
	// This proxy keeps the Host header, which is signed.
	forward := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.Address})
	// The end of any test's httptest.Server closes connections of the default transport.
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	forward.Transport, forward.ErrorLog = transport, log.New(io.Discard, "", 0)
	p := &Proxy{}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { p.serve(w, r, forward) }))
	s.t.Cleanup(func() {
		front.CloseClientConnections()
		front.Close()
		transport.CloseIdleConnections()
	})
	p.env = s3Env(front.URL)
	return p
}

// Env returns the environment that points a client at the proxy; see Start and Setenv.
func (p *Proxy) Env() []string { return slices.Clone(p.env) }

// Match selects requests. An empty field matches all.
type Match struct {
	// Method is HTTP's.
	Method string
	// Key is a part of the object's key, or of a listing's prefix.
	Key string
	// Query is a parameter that the URL must have: "list-type" for a listing, "partNumber" for a part,
	// "uploadId" with POST for the end of a multipart upload, and "delete" for a multi-object delete.
	Query string
}

func (m Match) matches(r Request) bool {
	return (m.Method == "" || m.Method == r.Method) && strings.Contains(r.Key, m.Key) &&
		(m.Query == "" || slices.Contains(r.Query, m.Query))
}

// Rule is a fault that a proxy applies.
type Rule struct {
	proxy  *Proxy
	match  Match
	fault  Fault
	limit  int
	hits   atomic.Int64
	lifted chan struct{}
}

// Always applies a fault to every matching request, until the rule is lifted.
// Where several rules match, the earliest gets the request first, and its server is the next.
func (p *Proxy) Always(match Match, fault Fault) *Rule { return p.Next(-1, match, fault) }

// Next applies a fault to the next n matching requests.
func (p *Proxy) Next(n int, match Match, fault Fault) *Rule {
	rule := &Rule{proxy: p, match: match, fault: fault, limit: n, lifted: make(chan struct{})}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.rules = append(p.rules, rule)
	return rule
}

// Hits returns the number of requests that the rule has matched so far.
func (r *Rule) Hits() int { return int(r.hits.Load()) }

// Lift ends the rule, and lets the requests that it has stalled go on.
func (r *Rule) Lift() {
	r.proxy.mu.Lock()
	defer r.proxy.mu.Unlock()
	if i := slices.Index(r.proxy.rules, r); i >= 0 {
		r.proxy.rules = slices.Delete(r.proxy.rules, i, i+1)
		close(r.lifted)
	}
}

// Request is what a proxy remembers of a request.
type Request struct {
	Method string
	// Key is the object's key in the bucket, or a listing's prefix.
	Key string
	// Query has the names of the URL's parameters.
	Query []string
	// Uploaded and Downloaded are the bytes of the two bodies, so far.
	Uploaded, Downloaded int64
}

type counted struct {
	Request
	downloaded atomic.Int64
}

// Requests returns the matching requests since the last Reset, in the order of their arrival.
func (p *Proxy) Requests(match Match) []Request {
	p.mu.Lock()
	defer p.mu.Unlock()
	var found []Request
	for _, c := range p.requests {
		if request := c.Request; match.matches(request) {
			request.Downloaded = c.downloaded.Load()
			found = append(found, request)
		}
	}
	return found
}

// Count returns the number of matching requests since the last Reset.
func (p *Proxy) Count(match Match) int { return len(p.Requests(match)) }

// Bytes sums the bodies of the matching requests and of their replies.
func (p *Proxy) Bytes(match Match) (uploaded, downloaded int64) {
	for _, request := range p.Requests(match) {
		uploaded += request.Uploaded
		downloaded += request.Downloaded
	}
	return uploaded, downloaded
}

// Reset forgets the requests so far. The rules stay.
func (p *Proxy) Reset() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.requests = nil
}

func (p *Proxy) serve(w http.ResponseWriter, r *http.Request, server http.Handler) {
	// A reply that began before the body had been read to its end could break the connection.
	// And only then does net/http notice that a client has gone.
	body, err := io.ReadAll(r.Body)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	request := &counted{Request: describe(r)}
	p.mu.Lock()
	p.requests = append(p.requests, request)
	for _, rule := range slices.Backward(p.rules) {
		if rule.Hits() != rule.limit && rule.match.matches(request.Request) {
			rule.hits.Add(1)
			next := server
			server = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				rule.fault(Exchange{w, r, next, rule.lifted})
			})
		}
	}
	p.mu.Unlock()
	server.ServeHTTP(countingWriter{w, &request.downloaded}, r)
}

func describe(r *http.Request) Request {
	query := r.URL.Query()
	_, key, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	request := Request{Method: r.Method, Key: key + query.Get("prefix"), Uploaded: max(0, r.ContentLength)}
	for name := range query {
		request.Query = append(request.Query, name)
	}
	slices.Sort(request.Query)
	return request
}

type countingWriter struct {
	http.ResponseWriter
	bytes *atomic.Int64
}

// Write counts first, so that a client never holds bytes that are not yet counted.
func (w countingWriter) Write(p []byte) (int, error) {
	w.bytes.Add(int64(len(p)))
	return w.ResponseWriter.Write(p)
}

func (w countingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
