import {
  VIEW_STATE_FORMAT,
  type FromWebview,
  type ToWebview,
  type View,
  type ViewState,
} from '../src/vscode/messages';

interface Api {
  postMessage(message: FromWebview): void;
  setState(state: ViewState): void;
}

declare function acquireVsCodeApi(): Api;

const api = acquireVsCodeApi();

export function send(message: FromWebview): void {
  api.postMessage(message);
}

/** Calls `show` with the view to draw, now and whenever it changes. */
export function receiveViews(show: (view: View) => void): void {
  window.addEventListener('message', ({ data }: MessageEvent<ToWebview>) => {
    if (data.type !== 'show') return;
    api.setState({ formatVersion: VIEW_STATE_FORMAT, view: data.view });
    show(data.view);
  });
  send({ type: 'ready' });
}
