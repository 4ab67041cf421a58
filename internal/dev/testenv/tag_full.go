//go:build !slim

package testenv

const slim = false
