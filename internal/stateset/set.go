// Package stateset is an exact set of states of up to 64 bits that takes fewer
// bits for each than the state has.
//
// A state is scrambled by a bijection. The leading bits of the result pick a
// shard and a block in it, so only the rest is stored: nothing is lost, and two
// states never pass for one. Each shard is for one goroutine at a time.
package stateset

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Shards is the number of parts that can be filled at the same time.
const (
	Shards    = 1 << shardBits
	shardBits = 8
)

const (
	smallestBlock = 4096 // bytes
	padding       = 8    // a slot is read and written as a whole word
	fullPercent   = 88
)

// Set must be closed.
type Set struct {
	Hasher
	shards [Shards]shard
	arena  arena
}

// A shard doubles its blocks when one is full. Block sizes differ from shard to
// shard, so they double one after another and the whole set grows smoothly.
type shard struct {
	blocks []block
	depth  uint   // log2 of len(blocks)
	width  uint   // of a slot, in bits: the rest of the hash, then a 1
	slots  uint64 // in a block
	size   int    // of a block, in bytes
	count  int
	sink   byte
	_      [64]byte // keeps neighbours off this cache line
}

type block struct {
	data []byte
	room int
}

// Hasher scrambles states. It ignores the bits above their width.
type Hasher struct {
	shift uint
	mask  uint64
}

// hash leaves its result in the leading bits.
func (h Hasher) hash(state uint64) uint64 {
	x := state << (h.shift & 63) * 0x9e3779b97f4a7c15
	return (x ^ x>>27&h.mask) * 0xd6e8feb86659fd93
}

// Shard gives the shard that a state belongs to.
func (h Hasher) Shard(state uint64) uint8 { return uint8(h.hash(state) >> (64 - shardBits)) }

// New makes an empty set of states that have this many bits, from 1 to 64.
func New(width int) *Set {
	s := &Set{Hasher: Hasher{shift: uint(64 - width), mask: math.MaxUint64 << (64 - width)}}
	for i := range s.shards {
		s.shards[i].size = int(smallestBlock*math.Exp2(float64(i)/Shards)) &^ 63
	}
	return s
}

// Close gives the memory back.
func (s *Set) Close() { s.arena.release() }

// Len is the number of states.
func (s *Set) Len() int {
	count := 0
	for i := range s.shards {
		count += s.shards[i].count
	}
	return count
}

// Bytes is the memory in use.
func (s *Set) Bytes() int64 { return s.arena.used }

// batch is how many look-ups wait for memory at once.
const batch = 32

// Add adds states that belong to one shard. It moves those that are new to the
// front of the slice, with any bits above their width, and returns them.
func (s *Set) Add(shardIndex int, states []uint64) (added []uint64) {
	sh := &s.shards[shardIndex]
	if sh.blocks == nil && len(states) > 0 {
		s.reshape(sh, []block{{data: s.arena.take(sh.size)}})
	}
	kept := 0
	var hashes [batch]uint64
	for from := 0; from < len(states); from += batch {
		part := states[from:min(from+batch, len(states))]
		// Loads that do not depend on each other overlap, so this loop fetches what the next needs.
		sink := sh.sink
		for i, state := range part {
			hashes[i] = s.hash(state) << shardBits
			b, _, at := sh.home(hashes[i])
			sink += b.data[at>>3]
		}
		sh.sink = sink
		for i, state := range part {
			if b := sh.insert(hashes[i]); b != nil {
				states[kept] = state
				kept++
				for b.room <= 0 {
					s.double(sh)
					b, _, _ = sh.home(hashes[i])
				}
			}
		}
	}
	sh.count += kept
	return states[:kept]
}

// home gives a hash's block, what its slot holds, and the bit at which the search for it begins.
func (sh *shard) home(hash uint64) (b *block, slot, at uint64) {
	index, rest := bits.Mul64(hash, uint64(len(sh.blocks)))
	position, _ := bits.Mul64(rest, sh.slots)
	return &sh.blocks[index], rest>>((64-sh.width)&63) | 1, position * uint64(sh.width)
}

// insert gives the block into which it put a new hash, and nil for a known one.
func (sh *shard) insert(hash uint64) *block {
	b, slot, at := sh.home(hash)
	data, width := b.data, uint64(sh.width)
	mask, end := uint64(1)<<(width&63)-1, sh.slots*width
	for {
		window := data[at>>3 : at>>3+8]
		word := binary.LittleEndian.Uint64(window)
		switch word >> (at & 7) & mask {
		case slot:
			return nil
		case 0:
			binary.LittleEndian.PutUint64(window, word|slot<<(at&7))
			b.room--
			return b
		}
		if at += width; at == end {
			at = 0
		}
	}
}

func (s *Set) reshape(sh *shard, blocks []block) {
	sh.blocks, sh.depth = blocks, uint(bits.Len(uint(len(blocks)))-1)
	sh.width = uint(max(0, 64-int(s.shift)-shardBits-int(sh.depth))) + 1
	sh.slots = uint64(sh.size-padding) * 8 / uint64(sh.width)
	for i := range blocks {
		blocks[i].room = int(sh.slots) * fullPercent / 100
	}
}

// double splits each block of a shard by the next bit of the hash.
func (s *Set) double(sh *shard) {
	old := *sh
	blocks := make([]block, 2*len(old.blocks))
	for i, b := range old.blocks {
		blocks[2*i].data, blocks[2*i+1].data = b.data, s.arena.take(sh.size)
	}
	s.reshape(sh, blocks)
	hashes := make([]uint64, old.slots)
	width := uint64(old.width)
	for i, b := range old.blocks {
		count := 0
		for at := uint64(0); at < old.slots*width; at += width {
			slot := binary.LittleEndian.Uint64(b.data[at>>3:]) >> (at & 7) & (1<<(width&63) - 1)
			hashes[count] = uint64(i)<<(64-old.depth) | slot&^1<<((64-width)&63)>>old.depth
			count += int(slot & 1)
		}
		clear(b.data)
		for _, hash := range hashes[:count] {
			sh.insert(hash)
		}
	}
}
