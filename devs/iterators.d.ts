// For `tsc` only: DeviceScript declares this empty, which its own, older TypeScript accepts in `for … of`.
interface IterableIterator<T> {
  next(): { done?: boolean; value: T };
}
