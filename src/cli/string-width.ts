/**
 * The bundler gives yargs this in place of the `string-width` package, whose Unicode tables take
 * longer to set up than all the rest of the command. The help is ASCII.
 */
export default function stringWidth(text: string): number {
  return text.length;
}
