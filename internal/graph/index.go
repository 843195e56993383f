package graph

import (
	"runtime"
	"slices"
)

// index finds a state's ID by open addressing. A slot has the hash in its high
// half, which spares most comparisons, and one more than the ID in its low half.
type index struct {
	slots []uint64
	shift uint // takes a hash to its first slot
}

func hash(state []uint64) uint32 {
	var h uint64
	for _, word := range state {
		h = (h ^ word) * 0x9e3779b97f4a7c15
		h = (h ^ h>>29) * 0xd6e8feb86659fd93
	}
	return uint32(h >> 32)
}

func (x *index) full(count int) bool { return 4*count >= 3*len(x.slots) }

// bytes allows for the old slots, and for the next doubling once that is near.
func (x *index) bytes(count int) int64 {
	if x.full(count + count/8) {
		return 32 * int64(len(x.slots))
	}
	return 16 * int64(len(x.slots))
}

func (x *index) add(hash uint32, id ID) {
	if x.full(int(id)) {
		x.grow()
	}
	x.place(uint64(hash)<<32 | uint64(id+1))
}

func (x *index) place(slot uint64) {
	at := int(slot >> 32 >> x.shift)
	for x.slots[at] != 0 {
		at = (at + 1) & (len(x.slots) - 1)
	}
	x.slots[at] = slot
}

func (x *index) grow() {
	const firstBits = 10
	old := x.slots
	if x.shift--; old == nil {
		x.shift = 32 - firstBits
	}
	x.slots = make([]uint64, 1<<(32-x.shift))
	for _, slot := range old {
		if slot != 0 {
			x.place(slot)
		}
	}
}

func (b *builder) find(state []uint64, hash uint32) ID {
	slots := b.index.slots
	for at := int(hash >> b.index.shift); slots[at] != 0; at = (at + 1) & (len(slots) - 1) {
		if id := ID(slots[at]) - 1; uint32(slots[at]>>32) == hash && slices.Equal(b.State(id), state) {
			return id
		}
	}
	return missing
}

// fetchAhead is how many look-ups wait for memory at once: loads that do not
// depend on each other overlap, and leave their lines in the cache.
const fetchAhead = 32

func (x *index) fetch(hashes []uint32) {
	var sum uint64
	for _, h := range hashes {
		sum += x.slots[h>>x.shift]
	}
	keep(sum)
}

// fetch also brings in the states that the first slots name.
func (b *builder) fetch(hashes []uint32) {
	b.index.fetch(hashes)
	var sum uint64
	for _, h := range hashes {
		sum += b.State(max(ID(b.index.slots[h>>b.index.shift]), 1) - 1)[0]
	}
	keep(sum)
}

// keep stops the compiler from dropping the loads.
func keep(sum uint64) { runtime.KeepAlive(sum) }
