/** The bundler embeds a WebAssembly file as its bytes. */
declare module '*.wasm' {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

/** AssemblyScript's integer types, for the constants that the kernel shares. */
type u8 = number;
type u16 = number;
type u32 = number;
type i32 = number;
