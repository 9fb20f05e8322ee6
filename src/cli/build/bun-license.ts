/** The address of Bun's fork of a library. It names the commit if `version` is one. */
function sourceOf(repository: string, version = ""): string {
  const commit = /^[\da-f]{40}$/.test(version) ? `/tree/${version}` : "";
  return `https://github.com/oven-sh/${repository}${commit}`;
}

/**
 * The licence notice for the Bun inside an executable, which is the Bun that runs the build.
 * Bun's licence file names the MIT licence, but has neither its text nor a copyright line. The
 * holder that is named here is the company that Bun's executable for Windows names.
 */
export function bunLicense(): string {
  const source = "https://github.com/oven-sh/bun";
  return `Bun ${Bun.version} (MIT, with libraries under other licences)

The executable contains the Bun runtime. Its source is at
${source}/tree/${Bun.revision}

Copyright (c) Oven and the contributors to Bun

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the "Software"), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in all
copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE
SOFTWARE.

Bun statically links these libraries under the GNU LGPL:

JavaScriptCore and parts of WebCore, from WebKit (LGPL 2)
  Source:  ${sourceOf("WebKit", process.versions.webkit)}
  Licence: https://www.gnu.org/licenses/old-licenses/lgpl-2.0.html

TinyCC (LGPL 2.1)
  Source:  ${sourceOf("tinycc", process.versions.tinycc)}
  Licence: https://www.gnu.org/licenses/old-licenses/lgpl-2.1.html

Bun's licence file lists every linked library with its licence. It also says
how to relink Bun with a changed JavaScriptCore:
${source}/blob/${Bun.revision}/LICENSE.md
`;
}
