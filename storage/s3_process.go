package storage

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"time"
	"unicode"

	"github.com/minio/minio-go/v7/pkg/credentials"
)

// processTimeout is that of AWS's SDKs. It leaves time to touch a security key.
const processTimeout = time.Minute

// processCredentials runs a profile's credential_process. minio-go would split it at every space, also inside
// quotes, and refuse one without arguments. Errors never quote the output or the arguments, which may hold a key.
func processCredentials(command string) (credentials.Value, error) {
	words, err := splitCommand(command, runtime.GOOS == "windows")
	if err != nil {
		return credentials.Value{}, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), processTimeout)
	defer cancel()
	process := exec.CommandContext(ctx, words[0], words[1:]...)
	process.WaitDelay = time.Second // a child of its own may keep the output open
	output, err := process.Output()
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return credentials.Value{}, fmt.Errorf("its credential_process %s failed: %w", words[0], err)
	}
	var given struct {
		AccessKeyID, SecretAccessKey, SessionToken string
		Expiration                                 time.Time
	}
	if json.Unmarshal(output, &given) != nil || given.AccessKeyID == "" || given.SecretAccessKey == "" {
		return credentials.Value{}, fmt.Errorf("its credential_process %s did not print JSON with AccessKeyId and SecretAccessKey", words[0])
	}
	return credentials.Value{
		AccessKeyID: given.AccessKeyID, SecretAccessKey: given.SecretAccessKey, SessionToken: given.SessionToken,
		Expiration: given.Expiration, SignerType: credentials.SignatureV4,
	}, nil
}

// splitCommand splits at spaces outside quotes, as AWS's CLI does, and needs no shell, which the image lacks.
// On Windows only double quotes count, and a backslash escapes nothing else.
func splitCommand(command string, windows bool) (words []string, err error) {
	var word strings.Builder
	var quote rune
	inWord := false
	text := []rune(command + " ")
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '\\' && i+2 < len(text) && escapes(text[i+1], quote, windows):
			i++
			word.WriteRune(text[i])
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\'' && !windows):
			quote = c
		case quote == 0 && unicode.IsSpace(c):
			if inWord {
				words = append(words, word.String())
			}
			word.Reset()
			inWord = false
			continue
		default:
			word.WriteRune(c)
		}
		inWord = true
	}
	if quote != 0 || len(words) == 0 {
		return nil, errors.New("its credential_process has a quote that is not closed")
	}
	return words, nil
}

// escapes reports whether a backslash before next, inside the given quote or none, makes it a plain character.
func escapes(next, quote rune, windows bool) bool {
	if windows {
		return next == '"'
	}
	return quote == 0 || quote == '"' && (next == '"' || next == '\\')
}
