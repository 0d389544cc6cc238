//! Accepting connections, and letting them finish.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;

use crate::Gateway;

/// Also how long a connection may idle: longer than load balancers keep theirs.
const HEADER_PATIENCE: Duration = Duration::from_secs(75);
const LONGEST_HEAD: usize = 64 << 10;
const DRAIN: Duration = Duration::from_secs(20);

pub(crate) async fn serve(listener: TcpListener, gateway: Arc<Gateway>, stop: impl Future<Output = ()>) {
    let (mut stop, connections, mut http) = (pin!(stop), GracefulShutdown::new(), http1::Builder::new());
    http.timer(TokioTimer::new()).header_read_timeout(HEADER_PATIENCE).max_buf_size(LONGEST_HEAD);
    loop {
        let (stream, peer) = match tokio::select! { accepted = listener.accept() => accepted, () = &mut stop => break }
        {
            Ok(accepted) => accepted,
            // Most likely there are no file descriptors left, until some connection ends.
            Err(_) => {
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            }
        };
        let _ = stream.set_nodelay(true);
        let gateway = gateway.clone();
        let service = service_fn(move |request| {
            let gateway = gateway.clone();
            async move { Ok::<_, Infallible>(gateway.answer(request, peer.ip()).await) }
        });
        tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), service)));
    }
    drop(listener);
    if tokio::time::timeout(DRAIN, connections.shutdown()).await.is_err() {
        eprintln!("Some requests were still under way after {} seconds.", DRAIN.as_secs());
    }
}
