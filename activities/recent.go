package activities

import (
	"slices"
	"sync"
	"time"
)

// A worker keeps up to recentItems plans, and as many shards, until they have not been used for recentTime. A shard takes about 1 MB.
const (
	recentItems = 64
	recentTime  = time.Minute
)

// recent keeps the values that were used last. The zero value is empty.
type recent[K comparable, V any] struct {
	mu    sync.Mutex
	items []*recentItem[K, V]
}

type recentItem[K comparable, V any] struct {
	key    K
	used   time.Time
	mu     sync.Mutex
	value  V
	loaded bool
}

// get returns the value of a key. Only one caller at a time loads it.
func (r *recent[K, V]) get(key K, load func() (V, error)) (_ V, err error) {
	item := r.item(key)
	item.mu.Lock()
	defer item.mu.Unlock()
	if !item.loaded {
		item.value, err = load()
		item.loaded = err == nil
	}
	return item.value, err
}

func (r *recent[K, V]) item(key K) *recentItem[K, V] {
	r.mu.Lock()
	defer r.mu.Unlock()
	item := &recentItem[K, V]{key: key}
	if i := slices.IndexFunc(r.items, func(item *recentItem[K, V]) bool { return item.key == key }); i >= 0 {
		item = r.items[i]
		r.items = slices.Delete(r.items, i, i+1)
	}
	item.used = time.Now()
	r.items = slices.DeleteFunc(r.items, func(other *recentItem[K, V]) bool { return item.used.Sub(other.used) > recentTime })
	r.items = slices.Insert(r.items[:min(len(r.items), recentItems-1)], 0, item)
	return item
}
