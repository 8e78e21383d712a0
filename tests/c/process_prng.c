/* Windows 10 has bcryptprimitives.dll, from which Rust takes random numbers. Wine 8 lacks it, and gets this. */

#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, (ULONG)size); }
