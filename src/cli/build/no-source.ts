/**
 * The `sourcesContent` of a file whose source is not published. For an empty string, Bun would look
 * for the file on the disk, and then show the bundle's minified line above an error.
 */
export const NO_SOURCE = " ";
