//! Accepting connections, and letting them finish.
//!
//! Each core has a thread with its own callers and its own connections to Meilisearch. Handing a
//! request from one thread to another would cost more than the rest of a plain search.

use std::convert::Infallible;
use std::net::{IpAddr, TcpStream};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Handle};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use crate::Gateway;
use crate::upstream::Upstream;

/// Also how long a connection may idle: longer than load balancers keep theirs.
const HEADER_PATIENCE: Duration = Duration::from_secs(75);
const LONGEST_HEAD: usize = 64 << 10;
const DRAIN: Duration = Duration::from_secs(20);

/// Starts a thread for each of the `upstreams`.
pub(crate) async fn serve(
    listener: TcpListener,
    gateway: Arc<Gateway>,
    upstreams: Vec<Upstream>,
    stop: impl Future<Output = ()>,
) {
    let start = |upstream| {
        let (door, callers) = unbounded_channel();
        let work = work(callers, gateway.clone(), Arc::new(upstream));
        let thread =
            tokio::task::spawn_blocking(|| match Builder::new_current_thread().enable_all().build() {
                Ok(own) => own.block_on(work),
                Err(_) => Handle::current().block_on(work),
            });
        (door, thread)
    };
    let (mut stop, (doors, threads)): (_, (Vec<_>, Vec<_>)) =
        (pin!(stop), upstreams.into_iter().map(start).unzip());
    for door in doors.iter().cycle() {
        let accepted = tokio::select! { accepted = listener.accept() => accepted, () = &mut stop => break };
        match accepted.and_then(|(stream, peer)| Ok((stream.into_std()?, peer.ip()))) {
            Ok(caller) => drop(door.send(caller)),
            // Most likely there are no file descriptors left, until some connection ends.
            Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
    }
    drop((listener, doors));
    join_all(threads).await;
}

async fn work(
    mut callers: UnboundedReceiver<(TcpStream, IpAddr)>,
    gateway: Arc<Gateway>,
    upstream: Arc<Upstream>,
) {
    let (connections, mut http) = (GracefulShutdown::new(), http1::Builder::new());
    http.timer(TokioTimer::new()).header_read_timeout(HEADER_PATIENCE).max_buf_size(LONGEST_HEAD);
    while let Some((stream, peer)) = callers.recv().await {
        let Ok(stream) = tokio::net::TcpStream::from_std(stream) else { continue };
        let _ = stream.set_nodelay(true);
        let shared = Arc::new((gateway.clone(), upstream.clone()));
        let service = service_fn(move |request| {
            let shared = shared.clone();
            async move { Ok::<_, Infallible>(shared.0.answer(&shared.1, request, peer).await) }
        });
        tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), service)));
    }
    if tokio::time::timeout(DRAIN, connections.shutdown()).await.is_err() {
        tracing::warn!("Some requests were still under way after {} seconds.", DRAIN.as_secs());
    }
}
